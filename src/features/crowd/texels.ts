// A list of four-float texels in rows, which an engine shows as a texture.

export const ROW_SHIFT = 11
export const ROW_TEXELS = 1 << ROW_SHIFT
/** WebGPU promises twice this height, and WebGL 2 half. Only a list of over 64 MiB needs more than that half. */
export const MAX_ROWS = 4096
const SLACK = 1.1

export const rowsFor = (texels: number): number => Math.max(Math.ceil(texels / ROW_TEXELS), 1)
export const floatsIn = (rows: number): number => 4 * ROW_TEXELS * rows

/** Its size follows its use, since textures are uploaded whole. */
export class Texels {
  /** Whole rows. It is another array after a change of size. */
  floats = new Float32Array(floatsIn(1))
  length = 0
  /** Counts the changes to upload. */
  version = 0
  readonly capacity: number

  constructor(private readonly maxRows = MAX_ROWS) {
    this.capacity = maxRows * ROW_TEXELS
  }

  /** Returns where the new texels start, or −1 if they do not fit. */
  append(texels: number): number {
    const start = this.length
    if (start + texels > this.capacity) return -1
    this.length += texels
    if (4 * this.length > this.floats.length) this.resize(2)
    return start
  }

  /** Call it when all is written. */
  commit(): void {
    if (floatsIn(rowsFor(SLACK * SLACK * SLACK * this.length) + 1) < this.floats.length) this.resize(SLACK)
    this.version++
  }

  private resize(factor: number): void {
    const floats = new Float32Array(floatsIn(Math.min(rowsFor(factor * this.length), this.maxRows)))
    floats.set(this.floats.subarray(0, floats.length))
    this.floats = floats
  }
}
