// A list of four-float texels in rows, which an engine shows as a texture.
import type { Owner } from '../../memory/owner.js'

export const ROW_SHIFT = 11
export const ROW_TEXELS = 1 << ROW_SHIFT
/** WebGPU promises twice this height, and WebGL 2 half. Only a list of over 64 MiB needs more than that half. */
export const MAX_ROWS = 4096
const SLACK = 1.1

export const rowsFor = (texels: number): number => Math.max(Math.ceil(texels / ROW_TEXELS), 1)
export const floatsIn = (rows: number): number => 4 * ROW_TEXELS * rows

/**
 * Its size follows its use, since textures are uploaded whole. With an owner, it borrows room that is free in the
 * world's memory, where a kernel can write to it, and moves out when anything else needs that room.
 */
export class Texels {
  /** Whole rows. It is another array after a change of size or place. */
  floats: Float32Array = new Float32Array(floatsIn(1))
  /** Of `floats` in the world's memory, or 0. */
  address = 0
  length = 0
  /** Counts the changes to upload. */
  version = 0
  readonly capacity: number
  /** Told when `floats` is another array, as the room of the last one may be somebody else's by the next upload. */
  moved: (() => void) | undefined = undefined

  constructor(
    private readonly owner: Owner | undefined,
    private readonly maxRows = MAX_ROWS,
  ) {
    this.capacity = maxRows * ROW_TEXELS
    owner?.onRelease(() => this.trim())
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
    // A whole number, as passing a fraction may allocate it.
    const mostTexels = Math.ceil(SLACK * SLACK * SLACK * this.length)
    if (floatsIn(rowsFor(mostTexels) + 1) < this.floats.length) this.resize(SLACK)
    this.version++
  }

  /** Gives back the room that it borrowed. */
  trim(): void {
    if (this.address !== 0) this.moveTo(new Float32Array(this.floats.length), 0)
  }

  private resize(factor: number): void {
    const length = floatsIn(Math.min(rowsFor(factor * this.length), this.maxRows))
    const arena = this.owner?.arena
    const address = arena?.takeIfFree(4 * length) ?? 0
    this.moveTo(address === 0 ? new Float32Array(length) : new Float32Array(arena!.buffer, address, length), address)
  }

  private moveTo(floats: Float32Array, address: number): void {
    const arena = this.owner?.arena
    floats.set(this.floats.subarray(0, floats.length))
    if (this.address !== 0) arena!.giveBack(this.address, this.floats.byteLength)
    if (address === 0) arena?.spare.delete(this)
    else arena!.spare.add(this)
    this.floats = floats
    this.address = address
    this.moved?.()
  }
}
