/** Hands out ranges of a buffer. A range never moves, and freed neighbours merge. */
export class RangeAllocator {
  /** Nothing from here on is in use. */
  end = 0
  private readonly gapEndByStart = new Map<number, number>()
  private readonly gapStartByEnd = new Map<number, number>()
  private readonly gapStartsByLength = new Map<number, Set<number>>()

  constructor(private readonly capacity: number) {}

  /** Returns the range's start, or nothing if there is no room. */
  allocate(length: number): number | undefined {
    const gapLength = this.smallestGapFor(length)
    if (!gapLength) return this.append(length)
    const [start] = this.gapStartsByLength.get(gapLength)!
    this.closeGap(start, start + gapLength)
    if (gapLength > length) this.openGap(start + length, start + gapLength)
    return start
  }

  free(start: number, length: number): void {
    const end = start + length
    const first = this.gapStartByEnd.get(start) ?? start
    const last = this.gapEndByStart.get(end) ?? end
    if (first < start) this.closeGap(first, start)
    if (last > end) this.closeGap(end, last)
    if (last === this.end) this.end = first
    else this.openGap(first, last)
  }

  private append(length: number): number | undefined {
    const start = this.end
    if (start + length > this.capacity) return undefined
    this.end += length
    return start
  }

  private smallestGapFor(length: number): number {
    if (this.gapStartsByLength.has(length)) return length
    let smallest = 0
    for (const gapLength of this.gapStartsByLength.keys()) {
      if (gapLength > length && (!smallest || gapLength < smallest)) smallest = gapLength
    }
    return smallest
  }

  private openGap(start: number, end: number): void {
    this.gapEndByStart.set(start, end)
    this.gapStartByEnd.set(end, start)
    this.gapStartsByLength.set(end - start, (this.gapStartsByLength.get(end - start) ?? new Set<number>()).add(start))
  }

  private closeGap(start: number, end: number): void {
    this.gapEndByStart.delete(start)
    this.gapStartByEnd.delete(end)
    const starts = this.gapStartsByLength.get(end - start)!
    starts.delete(start)
    if (starts.size === 0) this.gapStartsByLength.delete(end - start)
  }
}
