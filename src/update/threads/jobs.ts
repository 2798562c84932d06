// How threads share out one loop. Everything goes through a small block of shared memory; no message is sent.
import { Bits, Size } from '../../components/ids.js'
import type { Backend } from '../backend.js'
import type { SharedKernel } from '../kernels.js'

export const MAX_CHUNKS = 1024

/** Indices into the control block. What different threads write is a cache line apart. */
export const enum Control {
  /** Chunks are numbered on from job to job, so that a thread that wakes late cannot claim a stale one. */
  Claimed = 0,
  Finished = 16,
  Offered = 32,
  FirstChunk,
  Job,
  Stages,
  Watched,
  /** For a feature's job: which of the features' kernels, and the address that it is given. */
  Kernel,
  Address,
  /** How many features' kernels have been sent. A worker claims nothing until it has them all. */
  SentKernels,
  /** Per thread, a line apart: whether it may be inside a chunk. */
  Busy = 48,
  /** Where each chunk starts, and the last one ends. */
  Bounds = Busy + 16 * Size.MaxThreads,
  Length = Bounds + MAX_CHUNKS + 1,
}

export const enum Job {
  RunStages,
  Propagate,
  Feature,
}

/** What a worker is sent first. Each later message is the module of a feature's kernel. */
export interface WorkerSetup {
  readonly module: WebAssembly.Module
  readonly memory: WebAssembly.Memory
  readonly control: Int32Array
  readonly thread: number
}

export const busyFlag = (thread: number): number => Control.Busy + 16 * thread

/** Claims and runs chunks until none are on offer. Returns the count of chunks offered that it last saw. */
export function work(
  control: Int32Array,
  kernel: Backend,
  featureKernels: readonly SharedKernel[],
  thread: number,
): number {
  for (;;) {
    const next = Atomics.load(control, Control.Claimed)
    if (next === Atomics.load(control, Control.Offered)) return next
    if (Atomics.load(control, Control.SentKernels) > featureKernels.length) return next
    Atomics.store(control, busyFlag(thread), 1)
    if (Atomics.compareExchange(control, Control.Claimed, next, next + 1) === next) {
      const bounds = Control.Bounds + ((next - control[Control.FirstChunk]) | 0)
      const from = control[bounds]
      const to = control[bounds + 1]
      if (control[Control.Job] === Job.Propagate) kernel.propagate(from, to, Bits.ThreadMoved + thread)
      else if (control[Control.Job] === Job.Feature)
        featureKernels[control[Control.Kernel]].run(from, to, control[Control.Address])
      else kernel.runStages(from, to, control[Control.Stages], control[Control.Watched])
      Atomics.add(control, Control.Finished, 1)
      Atomics.notify(control, Control.Finished)
    }
    Atomics.store(control, busyFlag(thread), 0)
  }
}
