// Keeps the list of changed entities exact while a LocalToWorld passes between a system and the user.
// A system finds last update's matrix in the component itself; for the user's, it is in the shadow copy.
import type { EntityId } from 'bitecs'
import { clearBit, hasBit, setBit } from '../memory/bitset.js'
import { has } from '../components/catalog.js'
import { Id, Stage } from '../components/ids.js'
import { backUpWorldMatrix, lastPlan } from './pending-edits.js'
import { isSystemWritten, type Plan } from '../components/plan.js'
import type { TransformState } from '../world/state.js'
import { matricesOf, shadowMatricesOf } from '../memory/storage.js'
import { copyMatrix, matricesDiffer } from '../memory/values.js'

/** The room that one large edit took is given back. */
const KEPT_BACKUP_FLOATS = 65536

export function handOverWorldMatrix(state: TransformState, eid: EntityId, old: Plan, plan: Plan): void {
  const { storage } = state
  if (!has(state.mask[eid], Id.LocalToWorld)) return clearBit(storage.dirty[Stage.Moved], eid)
  const worlds = matricesOf(storage, Id.LocalToWorld)
  const isComputed = isSystemWritten(plan, Id.LocalToWorld)
  const at = eid * 16
  if (!hasBit(state.known, eid)) {
    setBit(state.known, eid)
    setBit(storage.dirty[Stage.Moved], eid)
    if (!isComputed) copyMatrix(worlds, at, shadowMatricesOf(storage, Id.LocalToWorld), at)
  } else if (isComputed && !isSystemWritten(old, Id.LocalToWorld)) {
    backUpWorldMatrix(state, eid, shadowMatricesOf(storage, Id.LocalToWorld))
  }
}

/** Puts each saved matrix where its new owner will look for it. */
export function settleBackups(state: TransformState): void {
  const { backups, backupOwners, storage } = state
  const worlds = matricesOf(storage, Id.LocalToWorld)
  for (let eid = backupOwners.pop(); eid; eid = backupOwners.pop()) {
    // The bit is gone if the entity lost LocalToWorld since.
    if (!hasBit(state.backedUp, eid)) continue
    clearBit(state.backedUp, eid)
    const saved = backupOwners.length * 16
    // A negative slot is in or under a cycle.
    const willBeComputed = hasBit(storage.marked, eid) && state.slotOf[eid] >= 0
    if (!isSystemWritten(lastPlan(state, eid), Id.LocalToWorld)) {
      copyMatrix(backups, saved, shadowMatricesOf(storage, Id.LocalToWorld), eid * 16)
    } else if (willBeComputed) {
      copyMatrix(backups, saved, worlds, eid * 16)
    } else if (matricesDiffer(backups, saved, worlds, eid * 16)) {
      setBit(storage.dirty[Stage.Moved], eid)
    }
  }
  if (backups.length > KEPT_BACKUP_FLOATS) state.backups = new Float32Array(0)
}
