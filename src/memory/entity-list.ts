import type { EntityId } from 'bitecs'
import type { Arena } from './arena.js'

/** Entity ids packed in a world's memory, for a kernel to go through. Removing one moves the last into its place. */
export class EntityList {
  length = 0
  private ids: Int32Array = new Int32Array(0)
  private readonly indexOf = new Map<EntityId, number>()

  constructor(
    private readonly arena: Arena,
    private readonly purpose: string,
  ) {}

  get address(): number {
    return this.ids.byteOffset
  }

  /** Makes room, so that adding cannot fail until the list is that long. */
  reserve(length: number): void {
    const { arena, ids } = this
    if (length <= ids.length) return
    this.ids = arena.integers(2 * length, this.purpose)
    this.ids.set(ids)
    arena.release(ids)
  }

  add(eid: EntityId): void {
    if (this.indexOf.has(eid)) return
    this.reserve(this.length + 1)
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

  dispose(): void {
    this.arena.release(this.ids)
  }
}
