import type { EntityId } from 'bitecs'
import { Id } from '../components/ids.js'
import { hasBit, type Bitset } from '../memory/bitset.js'
import { IdSet } from '../memory/id-set.js'
import type { Storage } from '../memory/storage.js'
import type { PendingEdits } from './pending-edits.js'
import type { Tree } from './tree.js'

// What `slotOf` holds for an entity that has no slot. Real slots count from 1.
const NO_SLOT = 0
const ON_PATH = -1
const IN_OR_UNDER_CYCLE = -2

/** The flat, parents-first list of linked entities. An edit moves one subtree to the end and leaves holes behind. */
export class UpdateOrder {
  /** By slot: an entity, or 0 for a hole. */
  readonly entities: Int32Array
  readonly slotOf: Int32Array
  length = 1
  /** Counts the times that the order was laid out afresh. */
  epoch = 0
  #holes = 0
  readonly #unplaced: IdSet
  readonly #stack: Int32Array
  /** The linked entities. Just those watch PreviousParent, so that bitset serves. */
  readonly #linked: Bitset

  constructor(
    storage: Storage,
    private readonly tree: Tree,
    private readonly edits: PendingEdits,
  ) {
    this.entities = storage.order
    this.#linked = storage.watched[Id.PreviousParent]
    this.slotOf = new Int32Array(storage.layout.ids)
    this.#stack = new Int32Array(storage.layout.ids)
    this.#unplaced = new IdSet(storage.layout.ids)
  }

  isHeldByCycle(eid: EntityId): boolean {
    return this.slotOf[eid] === IN_OR_UNDER_CYCLE
  }

  /** Takes an entity and its descendants out of the order, to be placed again. */
  evict(top: EntityId): void {
    const { slotOf } = this
    const stack = this.#stack
    const { firstChild, nextSibling } = this.tree
    let depth = 0
    this.#vacate(top)
    for (let eid = top; eid; eid = depth > 0 ? stack[--depth] : 0) {
      for (let child = firstChild[eid]; child; child = nextSibling[child]) {
        if (slotOf[child] === NO_SLOT) continue
        this.#vacate(child)
        stack[depth++] = child
      }
    }
  }

  /** Places every evicted entity, by rising id as far as parents allow, which walks memory in order. */
  placeEvicted(newCycles: EntityId[][]): void {
    // Each hole was paid for by an edit, so closing them all costs a constant per edit.
    if (this.#holes > 64 + this.length / 5) {
      for (let slot = 1; slot < this.length; slot++) if (this.entities[slot]) this.#vacate(this.entities[slot])
      this.restart(1)
    }
    for (let eid = 0; (eid = this.#unplaced.takeNext(eid));) {
      const cycle = this.#place(eid)
      if (cycle) newCycles.push(cycle)
    }
  }

  /** Declares that the first `length` slots were laid out afresh, with no holes. */
  restart(length: number): void {
    this.length = length
    this.#holes = 0
    this.epoch++
  }

  #vacate(eid: EntityId): void {
    const slot = this.slotOf[eid]
    // It may have missed changes while the cycle held it still.
    if (slot === IN_OR_UNDER_CYCLE) this.edits.markChanged(eid)
    if (slot > 0) {
      this.entities[slot] = 0
      this.#holes++
    }
    this.slotOf[eid] = NO_SLOT
    this.#unplaced.add(eid)
  }

  /** Places an entity after its unplaced ancestors. Returns the members of a cycle, if this is what found it. */
  #place(start: EntityId): EntityId[] | undefined {
    const { slotOf } = this
    const stack = this.#stack
    const unplaced = this.#unplaced
    let depth = 0
    let above = start
    while (hasBit(this.#linked, above) && (depth === 0 || unplaced.has(above))) {
      unplaced.delete(above)
      slotOf[above] = ON_PATH
      stack[depth++] = above
      above = this.tree.parentOf[above]
    }
    const cycle = slotOf[above] === ON_PATH ? [...stack.subarray(stack.indexOf(above), depth)] : undefined
    const isStuck = slotOf[above] < 0
    while (depth > 0) {
      const eid = stack[--depth]
      slotOf[eid] = isStuck ? IN_OR_UNDER_CYCLE : this.length
      if (!isStuck) this.entities[this.length++] = eid
    }
    return cycle
  }
}
