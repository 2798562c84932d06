// How threads share out one loop. Everything goes through a small block of shared memory; no message is sent.
import { Bits, Size } from '../../components/ids.js'
import type { Backend } from '../backend.js'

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
  /** Per thread, a line apart: whether it may be inside a chunk. */
  Busy = 48,
  /** Where each chunk starts, and the last one ends. */
  Bounds = Busy + 16 * Size.MaxThreads,
  Length = Bounds + MAX_CHUNKS + 1,
}

export const enum Job {
  RunStages,
  Propagate,
}

/** What a worker is sent, once. */
export interface WorkerSetup {
  readonly module: WebAssembly.Module
  readonly memory: WebAssembly.Memory
  readonly control: Int32Array
  readonly thread: number
}

export const busyFlag = (thread: number): number => Control.Busy + 16 * thread

/** Claims and runs chunks until none are on offer. Returns the count of chunks offered that it last saw. */
export function work(control: Int32Array, kernel: Backend, thread: number): number {
  for (;;) {
    const next = Atomics.load(control, Control.Claimed)
    if (next === Atomics.load(control, Control.Offered)) return next
    Atomics.store(control, busyFlag(thread), 1)
    if (Atomics.compareExchange(control, Control.Claimed, next, next + 1) === next) {
      const bounds = Control.Bounds + ((next - control[Control.FirstChunk]) | 0)
      const from = control[bounds]
      const to = control[bounds + 1]
      if (control[Control.Job] === Job.Propagate) kernel.propagate(from, to, Bits.ThreadMoved + thread)
      else kernel.runStages(from, to, control[Control.Stages], control[Control.Watched])
      Atomics.add(control, Control.Finished, 1)
      Atomics.notify(control, Control.Finished)
    }
    Atomics.store(control, busyFlag(thread), 0)
  }
}
