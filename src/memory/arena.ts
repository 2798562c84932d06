import { TransformError } from '../errors/errors.js'
import { RangeAllocator } from './ranges.js'

/** Every block starts on a SIMD vector's boundary. */
const ALIGNMENT = 16

const unitsOf = (bytes: number): number => Math.ceil(bytes / ALIGNMENT) || 1

/** The part of a world's memory from which features take room. Addresses count from the start of that memory. */
export class Arena {
  private readonly ranges: RangeAllocator

  constructor(
    readonly buffer: ArrayBufferLike,
    private readonly start: number,
    /** The option's value, for the error. */
    private readonly featureMemory: number,
  ) {
    this.ranges = new RangeAllocator(Math.floor((buffer.byteLength - start) / ALIGNMENT))
  }

  /** Returns the address of a block of zeros that never moves. `purpose` names it in the error. */
  allocate(bytes: number, purpose: string): number {
    const unit = this.ranges.allocate(unitsOf(bytes))
    if (unit !== undefined) return this.start + unit * ALIGNMENT
    throw new TransformError(
      'capacity',
      `There is no room for ${purpose}, which needs ${bytes} bytes. ` +
        `Raise featureMemory (${this.featureMemory}) in registerTransforms.`,
    )
  }

  floats(length: number, purpose: string): Float32Array {
    return new Float32Array(this.buffer, this.allocate(4 * length, purpose), length)
  }

  integers(length: number, purpose: string): Int32Array {
    return new Int32Array(this.buffer, this.allocate(4 * length, purpose), length)
  }

  /** Frees the block of a whole view. One that lies elsewhere, such as an empty stand-in, is left alone. */
  release({ buffer, byteOffset, byteLength }: ArrayBufferView): void {
    if (buffer === this.buffer) this.free(byteOffset, byteLength)
  }

  /** Zeroes the block here rather than in `allocate`, so that pages which are never used stay untouched. */
  free(address: number, bytes: number): void {
    new Uint8Array(this.buffer, address, bytes).fill(0)
    this.ranges.free((address - this.start) / ALIGNMENT, unitsOf(bytes))
  }
}
