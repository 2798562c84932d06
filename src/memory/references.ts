import type { EntityId } from 'bitecs'

/** Finds the slots of a feature's table that name an entity, at a cost that follows their number. */
export class EntityReferences {
  /** By entity: its first slot, plus 1. */
  private readonly first: Int32Array
  /** By slot: the next and the previous slot that name the same entity, each plus 1. */
  private readonly next: Int32Array
  private readonly previous: Int32Array

  /** `table` holds an entity id, or 0, in each slot. Write it through `set` alone. */
  constructor(
    private readonly table: Int32Array,
    ids: number,
  ) {
    this.first = new Int32Array(ids)
    this.next = new Int32Array(table.length)
    this.previous = new Int32Array(table.length)
  }

  /** A slot that names the entity, or −1. */
  find(eid: EntityId): number {
    return this.first[eid] - 1
  }

  set(slot: number, eid: EntityId): void {
    const { table, first, next, previous } = this
    if (table[slot]) {
      if (previous[slot]) next[previous[slot] - 1] = next[slot]
      else first[table[slot]] = next[slot]
      if (next[slot]) previous[next[slot] - 1] = previous[slot]
    }
    table[slot] = eid
    if (!eid) return
    previous[slot] = 0
    next[slot] = first[eid]
    if (first[eid]) previous[first[eid] - 1] = slot + 1
    first[eid] = slot + 1
  }
}
