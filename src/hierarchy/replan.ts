// Gives every touched entity its new plan, and writes it where the backends read it.
import type { EntityId } from 'bitecs'
import { clearBit, flipBit, hasBit, takeNext, type Bitset } from '../memory/bitset.js'
import { has, lowestBit } from '../components/catalog.js'
import { handOverWorldMatrix, settleBackups } from './handover.js'
import { Id, Stage } from '../components/ids.js'
import { lastPlan, mark, requestReconciling, touch } from './pending-edits.js'
import { isSystemWritten, type Plan } from '../components/plan.js'
import type { TransformState } from '../world/state.js'
import { isLinked, noticeNewChildren, noticeParent } from './parenting.js'
import { evict, placeEvicted } from './order.js'
import { planUnder } from './relatives.js'

function flipEach(sets: readonly Bitset[], which: number, eid: EntityId): void {
  for (; which; which &= which - 1) flipBit(sets[lowestBit(which)], eid)
}

function applyPlan(state: TransformState, eid: EntityId, old: Plan, plan: Plan): void {
  const { storage } = state
  const { reads } = plan
  state.planOf[eid] = plan.index
  state.stagesInUse |= plan.stages
  state.watchedInUse |= plan.watched
  flipEach(storage.runs, old.stages ^ plan.stages, eid)
  flipEach(storage.watched, old.watched ^ plan.watched, eid)
  storage.scaleSource[eid] = plan.scaleSource
  storage.localReads[eid] = reads[Stage.TrsToLocalToWorld] | reads[Stage.TrsToLocalToParent]
  let innerReads = 0
  for (let stage = 0; stage < Stage.ParentScaleInverse; stage++) innerReads |= reads[stage]
  // Not written in vain, so that its pages stay untouched in a world without such components.
  if (storage.innerReads[eid] !== innerReads) storage.innerReads[eid] = innerReads

  const goesToUser = isSystemWritten(old, Id.LocalToWorld) && !isSystemWritten(plan, Id.LocalToWorld)
  if (!goesToUser && plan.scaleSource === old.scaleSource) return
  for (let child = state.firstChild[eid]; child; child = state.nextSibling[child]) {
    // The user may have written the matrix just before taking it over, which no comparison would show.
    if (goesToUser) mark(state, child)
    if (has(state.mask[child], Id.ParentScaleInverse)) touch(state, child)
  }
}

function replan(state: TransformState, eid: EntityId): void {
  noticeParent(state, eid)
  clearBit(state.touched, eid)
  const parent = state.storage.parentOf[eid]
  const old = lastPlan(state, eid)
  const plan = planUnder(state, eid, state.mask[eid], isLinked(state, eid) ? parent : 0)
  const linkChanged = plan.linked !== old.linked || hasBit(state.relinked, eid)

  handOverWorldMatrix(state, eid, old, plan)
  if (plan !== old) applyPlan(state, eid, old, plan)
  if (plan !== old || linkChanged) mark(state, eid)
  if (linkChanged) {
    clearBit(state.relinked, eid)
    evict(state, eid)
    if (parent) requestReconciling(state, parent)
  }
  requestReconciling(state, eid)
}

export function replanTouched(state: TransformState, newCycles: EntityId[][]): void {
  noticeNewChildren(state)
  while (state.anyTouched) {
    state.anyTouched = false
    for (let eid = 0; (eid = takeNext(state.touched, eid, state.words));) replan(state, eid)
  }
  placeEvicted(state, newCycles)
  settleBackups(state)
}
