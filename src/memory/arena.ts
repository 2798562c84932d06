import type { EntityId } from 'bitecs'
import { TransformError } from '../errors/errors.js'
import { Owner } from './owner.js'
import { RangeAllocator } from './ranges.js'

/** Every block starts on a SIMD vector's boundary. */
const ALIGNMENT = 16

const unitsOf = (bytes: number): number => Math.ceil(bytes / ALIGNMENT)

/**
 * The part of a world's memory from which features take room, each block through an `Owner`. Addresses count from the
 * start of that memory.
 */
export class Arena {
  /** For what lasts as long as the world, and has a fixed size. */
  readonly tables = new Owner(this)
  /** For owners that belong to no entity. */
  readonly root = new Owner(this)
  /** Cached owners that nothing holds, the longest unused first. */
  readonly idle = new Set<Owner>()
  /** Blocks that may have room to spare. */
  readonly spare = new Set<{ trim(): void }>()
  private readonly byEntity = new Map<EntityId, Owner>()
  private readonly start: number
  private readonly ranges: RangeAllocator
  private usedBytes = 0

  constructor(
    readonly buffer: ArrayBufferLike,
    start: number,
    /** The option's value, for the error. */
    private readonly featureMemory: number,
  ) {
    this.start = this.roomFor(start)
    this.ranges = new RangeAllocator(Math.floor((buffer.byteLength - this.start) / ALIGNMENT))
  }

  /** The bytes in use, idle ones included, apart from `tables`. With every entity and crowd gone, it is 0. */
  get ownedBytes(): number {
    return this.usedBytes - this.tables.bytes
  }

  /** An owner that is released when the entity is removed. */
  ownerOf(eid: EntityId): Owner {
    if (!this.byEntity.has(eid)) this.byEntity.set(eid, new Owner(this))
    return this.byEntity.get(eid)!
  }

  removed(eid: EntityId): void {
    const owner = this.byEntity.get(eid)
    if (!owner) return
    this.byEntity.delete(eid)
    owner.release()
  }

  /** Throws if even an empty arena would have no room for such a block. */
  requireFit(bytes: number, purpose: string): void {
    if (this.start + bytes > this.buffer.byteLength) throw this.roomError(bytes, purpose)
  }

  // The rest is for `Owner` and `Growable`.

  /** What a block of that many bytes takes up. */
  roomFor(bytes: number): number {
    return unitsOf(bytes) * ALIGNMENT
  }

  /** Returns the address of a block of zeros, or nothing if no free range is large enough. */
  takeIfFree(bytes: number): number | undefined {
    const unit = this.ranges.allocate(unitsOf(bytes))
    if (unit === undefined) return undefined
    this.usedBytes += this.roomFor(bytes)
    return this.start + unit * ALIGNMENT
  }

  /** The same, but gives up what is idle or spare before it fails. `purpose` names the block in the error. */
  take(bytes: number, purpose: string): number {
    this.requireFit(bytes, purpose)
    const address = this.takeIfFree(bytes) ?? this.makeRoom(bytes)
    if (address === undefined) throw this.roomError(bytes, purpose)
    return address
  }

  /** Zeroes the block here rather than in `take`, so that pages which are never used stay untouched. */
  giveBack(address: number, bytes: number): void {
    if (bytes === 0) return
    new Uint8Array(this.buffer, address, this.roomFor(bytes)).fill(0)
    this.ranges.free((address - this.start) / ALIGNMENT, unitsOf(bytes))
    this.usedBytes -= this.roomFor(bytes)
  }

  private roomError(bytes: number, purpose: string): TransformError {
    return new TransformError(
      'capacity',
      `There is no room for ${purpose}, which needs ${bytes} bytes. ` +
        `Raise featureMemory (${this.featureMemory}) in registerTransforms.`,
    )
  }

  private makeRoom(bytes: number): number | undefined {
    for (const owner of this.idle) {
      owner.release()
      const address = this.takeIfFree(bytes)
      if (address !== undefined) return address
    }
    for (const block of this.spare) block.trim()
    return this.takeIfFree(bytes)
  }
}
