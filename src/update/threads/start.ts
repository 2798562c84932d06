import type { World } from 'bitecs'
import { TransformError } from '../../errors/errors.js'
import { Size } from '../../components/ids.js'
import { mark } from '../../hierarchy/pending-edits.js'
import { findState, stateOf, type TransformState } from '../../world/state.js'
import { ALL_STAGES } from '../passes.js'
import { resumeUpdate, update } from '../update.js'
import { requireSharedMemory } from '../backends.js'
import { requireCount } from '../../world/settings.js'
import { countCores } from './hosts.js'
import { Pool, Stall } from './pool.js'
import { ThreadedLoops } from './threaded-loops.js'

/** Options of `startTransformThreads`. */
export interface ThreadOptions {
  /** From 1 to 64, the calling thread included. By default, one per core. */
  count?: number
}

/** A world's running threads. */
export interface TransformThreads {
  /** Use it in place of `transformSystem`. Await it before you touch the world again. */
  update(): Promise<void>
  /** Ends the workers. Later updates run on the calling thread. */
  stop(): Promise<void>
}

const EXTENSION = 'threads'
const DONE = Promise.resolve()

/** Nobody knows how far a dead worker got, so the calling thread does the whole frame again. */
async function recover(state: TransformState, pool: Pool, loops: ThreadedLoops): Promise<void> {
  state.updating = true
  await pool.quiesce()
  state.updating = false
  loops.mergeMoves()
  for (let eid = 1; eid < state.words * 32; eid++) if (state.mask[eid]) mark(state, eid)
  resumeUpdate(state, ALL_STAGES, true, state.backend)
  pool.reportDeaths()
}

function threadsFor(state: TransformState, count: number): number {
  requireSharedMemory()
  requireCount('count', count, 1, Size.MaxThreads)
  if (!state.settings.shared) {
    throw new TransformError('not-shared', 'Threads need shared memory. Pass { shared: true } to registerTransforms.')
  }
  if (state.extensions.has(EXTENSION)) {
    throw new TransformError('threads-running', 'This world has threads already. Stop them first.')
  }
  if (state.memory || count === 1) return count
  const message = "Threads run the SIMD kernel, and this world is on the 'js' backend, so it stays on one thread."
  state.settings.onWarning({ code: 'single-thread', message, entities: [] })
  return 1
}

/**
 * Starts workers for a world that was registered with `{ shared: true }`. Results are the same, bit for bit, with any
 * number of threads. Small and idle frames stay on the calling thread.
 */
export async function startTransformThreads(world: World, options: ThreadOptions = {}): Promise<TransformThreads> {
  const state = stateOf(world)
  const pool = new Pool(state, threadsFor(state, options.count ?? Math.min(countCores(), Size.MaxThreads)))
  const loops = new ThreadedLoops(state, pool)
  let recovery = DONE

  const stopOnRelease = (): void => void stop()
  async function stop(): Promise<void> {
    if (state.updating) await recovery.catch(() => {})
    if (state.cleanups.delete(stopOnRelease)) state.extensions.delete(EXTENSION)
    await pool.stop()
  }
  state.extensions.set(EXTENSION, pool)
  state.cleanups.add(stopOnRelease)
  await pool.start().catch(async (error: unknown) => {
    await stop()
    throw error
  })

  return {
    stop,
    update(): Promise<void> {
      try {
        if (findState(world) !== state) {
          throw new TransformError(
            'unregistered',
            'The world was reset or released. Stop these threads, and start new ones.',
          )
        }
        update(state, ALL_STAGES, true, loops)
        pool.reportDeaths()
        return DONE
      } catch (error) {
        return error instanceof Stall ? (recovery = recover(state, pool, loops)) : Promise.reject(error as Error)
      }
    },
  }
}
