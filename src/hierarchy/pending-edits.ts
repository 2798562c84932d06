import type { EntityId } from 'bitecs'
import { createBitset, setBit, type Bitset } from '../memory/bitset.js'
import { IdSet } from '../memory/id-set.js'
import type { Storage } from '../memory/storage.js'
import type { MatrixHandover } from './handover.js'

/** The work that edits leave for the next update. */
export class PendingEdits {
  /** Their parent and their plan must be worked out again. */
  readonly needPlan: IdSet
  /** Their Child or PreviousParent may be wrong, or they may be orphans. */
  readonly needBookkeeping: IdSet
  /** They have another parent than the update order was built for. */
  readonly reparented: Bitset
  /** Nothing was requested since the last whole update. */
  isSettled = true

  constructor(
    private readonly storage: Storage,
    private readonly handover: MatrixHandover,
  ) {
    this.needPlan = new IdSet(storage.layout.ids)
    this.needBookkeeping = new IdSet(storage.layout.ids)
    this.reparented = createBitset(storage.layout.ids)
  }

  /** Has the entity's matrices worked out again. */
  markChanged(eid: EntityId): void {
    setBit(this.storage.marked, eid)
    this.#noteRequest(eid)
  }

  requestBookkeeping(eid: EntityId): void {
    this.needBookkeeping.add(eid)
    this.#noteRequest(eid)
  }

  requestPlan(eid: EntityId): void {
    this.needPlan.add(eid)
    this.#noteRequest(eid)
    this.handover.beforeEdit(eid)
  }

  /** Has the entity, and all under it, placed again in the update order. */
  requestReorder(eid: EntityId): void {
    setBit(this.reparented, eid)
    this.requestPlan(eid)
  }

  #noteRequest(eid: EntityId): void {
    this.storage.extent.include(eid)
    this.isSettled = false
  }
}
