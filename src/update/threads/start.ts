import type { World } from 'bitecs'
import { ALL_STAGES, Size } from '../../components/ids.js'
import { TransformError, warn } from '../../errors/errors.js'
import { requireCount, warnOfUnknownOptions } from '../../errors/options.js'
import { requireSharedMemory } from '../../memory/shared.js'
import { addFeature, deleteFeature } from '../../world/features.js'
import { findState, stateOf, type Parts, type TransformState } from '../../world/state.js'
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

const FEATURE_NAME = 'threads'
const DONE = Promise.resolve()

/** Nobody knows how far a dead worker got, so the calling thread does the whole frame again. */
async function recover(state: TransformState, pool: Pool, loops: ThreadedLoops): Promise<void> {
  const { updater, entities, edits } = state
  updater.isUpdating = true
  await pool.waitUntilIdle()
  updater.isUpdating = false
  loops.mergeMoves()
  for (let eid = 1; eid < state.storage.extent.endId; eid++) if (entities.mask[eid]) edits.markChanged(eid)
  updater.resume(ALL_STAGES, true, state.backend)
  pool.reportDeaths()
}

function threadsFor(state: Parts<'settings' | 'features' | 'kernels'>, count: number): number {
  requireSharedMemory()
  requireCount('count', count, 1, Size.MaxThreads)
  if (!state.settings.shared) {
    throw new TransformError('not-shared', 'Threads need shared memory. Pass { shared: true } to registerTransforms.')
  }
  if (state.features.byName.has(FEATURE_NAME)) {
    throw new TransformError('threads-running', 'This world has threads already. Stop them first.')
  }
  if (state.kernels.memory || count === 1) return count
  const message = "Threads run the SIMD kernel, and this world is on the 'js' backend, so it stays on one thread."
  warn(state.settings, 'single-thread', message)
  return 1
}

/**
 * Starts workers for a world that was registered with `{ shared: true }`. Results are the same, bit for bit, with any
 * number of threads. Small and idle frames stay on the calling thread.
 */
export async function startTransformThreads(world: World, options: ThreadOptions = {}): Promise<TransformThreads> {
  const state = stateOf(world)
  warnOfUnknownOptions(state.settings, options, { count: 0 })
  const pool = new Pool(state, threadsFor(state, options.count ?? Math.min(countCores(), Size.MaxThreads)))
  const loops = new ThreadedLoops(state, pool)
  let recovery = DONE

  const feature = { pool, released: (): void => void stop() }
  async function stop(): Promise<void> {
    if (state.updater.isUpdating) await recovery.catch(() => {})
    if (state.kernels.threads === pool) state.kernels.threads = undefined
    deleteFeature(state.features, feature)
    await pool.stop()
  }
  addFeature(state.features, feature, FEATURE_NAME)
  await pool.start().catch(async (error: unknown) => {
    await stop()
    throw error
  })

  if (pool.hasWorkers) state.kernels.threads = pool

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
        state.updater.run(ALL_STAGES, true, loops)
        pool.reportDeaths()
        return DONE
      } catch (error) {
        if (!(error instanceof Stall)) return Promise.reject(error as Error)
        recovery = recover(state, pool, loops)
        return recovery
      }
    },
  }
}
