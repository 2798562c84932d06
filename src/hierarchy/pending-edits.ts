// The notes that edits leave for the next update.
import type { EntityId } from 'bitecs'
import { hasBit, setBit } from '../memory/bitset.js'
import { Id } from '../components/ids.js'
import { isSystemWritten, type Plan } from '../components/plan.js'
import type { TransformState } from '../world/state.js'
import { matricesOf } from '../memory/storage.js'
import { copyMatrix } from '../memory/values.js'

/** The plan that the last update followed. */
export function lastPlan(state: TransformState, eid: EntityId): Plan {
  return state.plans.list[state.planOf[eid]]
}

function wake(state: TransformState, eid: EntityId): void {
  state.words = Math.max(state.words, (eid >> 5) + 1)
  state.settled = false
}

/** Has every stage run on the entity. */
export function mark(state: TransformState, eid: EntityId): void {
  setBit(state.storage.marked, eid)
  wake(state, eid)
}

/** Has the entity's Child and PreviousParent checked. */
export function requestReconciling(state: TransformState, eid: EntityId): void {
  setBit(state.unreconciled, eid)
  state.anyUnreconciled = true
  wake(state, eid)
}

/** Has the entity's link and plan worked out again. */
export function touch(state: TransformState, eid: EntityId): void {
  setBit(state.touched, eid)
  state.anyTouched = true
  wake(state, eid)
  // A computed LocalToWorld has no shadow copy: it is compared as it is overwritten. This edit may hand it to the user.
  if (hasBit(state.known, eid) && isSystemWritten(lastPlan(state, eid), Id.LocalToWorld)) {
    backUpWorldMatrix(state, eid, matricesOf(state.storage, Id.LocalToWorld))
  }
}

/** Saves the entity's LocalToWorld of the last update, which is in `matrices`, unless that is done. */
export function backUpWorldMatrix(state: TransformState, eid: EntityId, matrices: Float32Array): void {
  if (hasBit(state.backedUp, eid)) return
  const at = state.backupOwners.length * 16
  if (at === state.backups.length) {
    const larger = new Float32Array(2 * at + 256)
    larger.set(state.backups)
    state.backups = larger
  }
  copyMatrix(matrices, eid * 16, state.backups, at)
  state.backupOwners.push(eid)
  setBit(state.backedUp, eid)
}
