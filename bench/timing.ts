const WARM_UP_MS = 250
const SAMPLING_MS = 350
const MIN_FRAMES = 7
const MAX_FRAMES = 300

export interface FrameTimes {
  /** Medians, in milliseconds. */
  readonly update: number
  readonly withWrites: number
}

export function median(values: readonly number[]): number {
  return [...values].sort((a, b) => a - b)[values.length >> 1]
}

export function elapsed(work: () => void): number {
  const start = performance.now()
  work()
  return performance.now() - start
}

export async function timeFrames(write: () => void, update: () => unknown): Promise<FrameTimes> {
  const sample = async (duration: number): Promise<FrameTimes> => {
    const updates: number[] = []
    const totals: number[] = []
    const end = performance.now() + duration
    while (updates.length < MIN_FRAMES || (performance.now() < end && updates.length < MAX_FRAMES)) {
      const start = performance.now()
      write()
      const written = performance.now()
      const pending = update()
      if (pending instanceof Promise) await pending
      const updated = performance.now()
      updates.push(updated - written)
      totals.push(updated - start)
    }
    return { update: median(updates), withWrites: median(totals) }
  }
  // Otherwise the garbage from building the scene is collected during the first frames.
  ;(globalThis as { gc?: () => void }).gc?.()
  await sample(WARM_UP_MS)
  return sample(SAMPLING_MS)
}
