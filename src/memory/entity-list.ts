import type { EntityId } from 'bitecs'
import { Growable } from './growable.js'
import type { Owner } from './owner.js'

/** Entity ids packed in a world's memory, for a kernel to go through. Removing one moves the last into its place. */
export class EntityList {
  length = 0
  private ids: Int32Array = new Int32Array(0)
  private readonly indexOf = new Map<EntityId, number>()
  private readonly block: Growable

  constructor(owner: Owner, purpose: string) {
    this.block = new Growable(owner, purpose, (buffer, at, bytes) => (this.ids = new Int32Array(buffer, at, bytes / 4)))
  }

  get address(): number {
    return this.ids.byteOffset
  }

  /** Sets how many entities may be listed. Count those that may be added later, since `add` takes no room. */
  reserve(length: number): void {
    this.block.resize(4 * length)
  }

  add(eid: EntityId): void {
    if (this.indexOf.has(eid)) return
    this.indexOf.set(eid, this.length)
    this.ids[this.length++] = eid
  }

  delete(eid: EntityId): void {
    const index = this.indexOf.get(eid)
    if (index === undefined) return
    this.ids[index] = this.ids[--this.length]
    this.indexOf.set(this.ids[index], index)
    this.indexOf.delete(eid)
  }
}
