interface Gap {
  start: number
  length: number
}

/** Hands out ranges of a buffer, lowest first. A range never moves, and freed neighbours merge. */
export class RangeAllocator {
  /** Nothing from here on is in use. */
  end = 0
  private readonly gaps: Gap[] = []

  constructor(private readonly capacity: number) {}

  /** Returns the range's start, or nothing if there is no room. */
  allocate(length: number): number | undefined {
    const index = this.gaps.findIndex((gap) => gap.length >= length)
    if (index < 0) return this.end + length > this.capacity ? undefined : (this.end += length) - length
    const gap = this.gaps[index]
    gap.start += length
    gap.length -= length
    if (gap.length === 0) this.gaps.splice(index, 1)
    return gap.start - length
  }

  free(start: number, length: number): void {
    const { gaps } = this
    let index = gaps.length
    while (index > 0 && gaps[index - 1].start > start) index--
    if (gaps[index]?.start === start + length) length += gaps.splice(index, 1)[0].length
    const before = index > 0 ? gaps[index - 1] : undefined
    if (before && before.start + before.length === start) {
      gaps.splice(--index, 1)
      start = before.start
      length += before.length
    }
    if (start + length === this.end) this.end = start
    else gaps.splice(index, 0, { start, length })
  }
}
