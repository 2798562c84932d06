import type { EntityId } from 'bitecs'

/** A set of entities as a packed list. Removing one moves the last into its place. */
export class PackedSet {
  readonly eids: EntityId[] = []
  /** By entity: its index plus 1, or 0. */
  private readonly places: Int32Array

  constructor(ids: number) {
    this.places = new Int32Array(ids)
  }

  has(eid: EntityId): boolean {
    return this.places[eid] > 0
  }

  add(eid: EntityId): void {
    if (this.has(eid)) return
    this.eids.push(eid)
    this.places[eid] = this.eids.length
  }

  delete(eid: EntityId): void {
    if (!this.has(eid)) return
    const last = this.eids.pop()!
    if (last !== eid) this.eids[this.places[eid] - 1] = last
    this.places[last] = this.places[eid]
    this.places[eid] = 0
  }
}
