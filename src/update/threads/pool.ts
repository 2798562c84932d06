import { TransformError, warn } from '../../errors/errors.js'
import type { Parts } from '../../world/state.js'
import type { SharedKernel } from '../kernels.js'
import { BINARY } from '../simd/kernel.generated.js'
import { compile, type Binary } from '../simd/loader.js'
import { startWorker, type RunningWorker } from './hosts.js'
import { busyFlag, Control, Job, MAX_CHUNKS, work } from './jobs.js'

/** How long the calling thread blocks for the last chunks before it gives way to the event loop. */
const MAX_BLOCKING_MS = 50
/** How long a worker may stay silent before it is taken to be dead. A browser reports no death by itself. */
const MAX_SILENCE_MS = 3000
const START_MS = 20_000
export const CHUNKS_PER_THREAD = 16
const SPINS_BEFORE_SLEEP = 20_000

/** A worker holds a chunk and does not finish it. */
export class Stall extends Error {}

/** The workers of one world. The calling thread is thread 0, and works like them. */
export class Pool {
  readonly control = new Int32Array(new SharedArrayBuffer(Control.Length * 4))
  private readonly workers = new Map<number, RunningWorker>()
  private readonly binaries: Binary[] = []
  /** The calling thread's instances of those. */
  private readonly featureKernels: SharedKernel[] = []
  private readonly deaths: number[] = []
  private maySleep = true

  constructor(
    private readonly state: Parts<'settings' | 'backend' | 'kernels'>,
    readonly threads: number,
  ) {}

  get hasWorkers(): boolean {
    return this.workers.size > 0
  }

  async start(): Promise<void> {
    let timer: ReturnType<typeof setTimeout> | undefined
    try {
      const timeout = new Promise((_, reject) => (timer = setTimeout(reject, START_MS, new Error('timed out'))))
      await Promise.race([
        timeout,
        Promise.all(Array.from({ length: this.threads - 1 }, (_, index) => this.startOne(index + 1))),
      ])
    } catch (cause) {
      await this.stop()
      const remedy = 'In a page, the content-security policy must allow worker-src blob:. Node must be 20.16 or later.'
      throw new TransformError('no-workers', `A transform worker could not start. ${remedy}`, { cause })
    } finally {
      clearTimeout(timer)
    }
  }

  async stop(): Promise<void> {
    const running = [...this.workers.values()]
    this.workers.clear()
    await Promise.all(running.map((worker) => worker.terminate()))
  }

  /** Has the workers start a feature's kernel, unless they have it. Returns its number. */
  send(binary: Binary, kernel: SharedKernel): number {
    if (!this.binaries.includes(binary)) {
      this.binaries.push(binary)
      this.featureKernels.push(kernel)
      Atomics.store(this.control, Control.SentKernels, this.featureKernels.length)
      for (const worker of this.workers.values()) worker.post(compile(binary, true))
      Atomics.notify(this.control, Control.Offered)
    }
    return this.binaries.indexOf(binary)
  }

  /** For a feature's system, which cannot give way to the event loop, and so blocks for a stalled worker. */
  runKernel(binary: Binary, kernel: SharedKernel, count: number, address: number): void {
    const { control } = this
    const chunks = Math.min(this.threads * CHUNKS_PER_THREAD, MAX_CHUNKS)
    for (let chunk = 0; chunk <= chunks; chunk++) control[Control.Bounds + chunk] = Math.floor((count * chunk) / chunks)
    control[Control.Kernel] = this.send(binary, kernel)
    control[Control.Address] = address
    try {
      this.run(Job.Feature, chunks, 0, 0, MAX_SILENCE_MS)
    } catch (error) {
      if (!(error instanceof Stall)) throw error
      for (const [thread, worker] of this.workers) {
        if (!Atomics.load(control, busyFlag(thread))) continue
        this.recordDeath(thread)
        void worker.terminate()
      }
      kernel.run(0, count, address)
    }
  }

  /** Runs the first `chunks` ranges of `Control.Bounds` on all threads. Returns when done, or throws a `Stall`. */
  run(job: Job, chunks: number, stages = 0, watched = 0, blockingMs = MAX_BLOCKING_MS): void {
    const { control } = this
    const first = control[Control.Offered]
    const end = (first + chunks) | 0
    control[Control.FirstChunk] = control[Control.Finished] = first
    control[Control.Job] = job
    control[Control.Stages] = stages
    control[Control.Watched] = watched
    Atomics.store(control, Control.Offered, end)
    Atomics.notify(control, Control.Offered)
    work(control, this.state.backend, this.featureKernels, 0)
    for (let spin = 0; spin < SPINS_BEFORE_SLEEP; spin++) if (Atomics.load(control, Control.Finished) === end) return
    this.waitFor(end, blockingMs)
  }

  /** After a `Stall`: resolves once no worker can write any more. */
  async waitUntilIdle(): Promise<void> {
    const deadline = Date.now() + MAX_SILENCE_MS
    for (const [thread, { terminate }] of this.workers) {
      while (this.workers.has(thread) && Atomics.load(this.control, busyFlag(thread))) {
        if (Date.now() > deadline) {
          this.recordDeath(thread)
          await terminate()
        }
        await new Promise((resolve) => setTimeout(resolve, 1))
      }
    }
  }

  /** Warns of the workers that died since the last call. */
  reportDeaths(): void {
    if (this.deaths.length === 0) return
    const message =
      `Transform worker ${this.deaths.splice(0).join(' and ')} died, and the other threads have taken over its work. ` +
      'Stop the threads and start them again to replace it.'
    warn(this.state.settings, 'worker-died', message)
  }

  private waitFor(end: number, blockingMs: number): void {
    const { control } = this
    const deadline = Date.now() + blockingMs
    for (let finished; (finished = Atomics.load(control, Control.Finished)) !== end;) {
      if (Date.now() > deadline) throw new Stall()
      try {
        if (this.maySleep) Atomics.wait(control, Control.Finished, finished, MAX_BLOCKING_MS)
      } catch {
        // A page's main thread may only spin.
        this.maySleep = false
      }
    }
  }

  private recordDeath(thread: number): void {
    if (this.workers.delete(thread)) this.deaths.push(thread)
  }

  private startOne(thread: number): Promise<void> {
    return new Promise((ready, reject) => {
      const setup = {
        module: compile(BINARY, true),
        memory: this.state.kernels.memory!,
        control: this.control,
        thread,
      }
      const died = (cause: unknown): void => {
        this.recordDeath(thread)
        reject(new Error('The worker ended.', { cause }))
      }
      this.workers.set(thread, startWorker(setup, { ready: () => ready(), died }))
    })
  }
}
