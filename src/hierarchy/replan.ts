// Gives every edited entity its new plan and its place in the update order.
import type { EntityId } from 'bitecs'
import { lowestBit } from '../components/catalog.js'
import { Id, SCALE_STAGES } from '../components/ids.js'
import { isSystemWritten, type Plan } from '../components/plan.js'
import { clearBit, hasBit, setBit } from '../memory/bitset.js'
import type { Parts } from '../world/state.js'

export type PlanningParts = Parts<
  'entities' | 'storage' | 'tree' | 'parenting' | 'edits' | 'plans' | 'handover' | 'order' | 'features'
>

function reviewChildPlans({ entities, tree, edits }: PlanningParts, eid: EntityId, old: Plan, plan: Plan): void {
  const goesToUser = isSystemWritten(old, Id.LocalToWorld) && !isSystemWritten(plan, Id.LocalToWorld)
  if (!goesToUser && plan.scaleSource === old.scaleSource) return
  for (let child = tree.firstChild[eid]; child; child = tree.nextSibling[child]) {
    // The user may have written the matrix just before taking it over, which no comparison would show.
    if (goesToUser) edits.markChanged(child)
    if (entities.has(child, Id.ParentScaleInverse)) edits.requestPlan(child)
  }
}

function replan(parts: PlanningParts, eid: EntityId): void {
  const { entities, tree, parenting, edits, plans } = parts
  const parent = parenting.linkedParent(eid)
  edits.needPlan.delete(eid)
  if (!entities.mask[eid]) parts.storage.extent.noteEmptied(eid)
  const old = plans.last(eid)
  // This is all that keeps the systems off prefabs.
  const plan = entities.isPrefab(eid) ? plans.idle : plans.under(eid, entities.mask[eid], parent)
  const parentChanged = plan.linked !== old.linked || hasBit(edits.reparented, eid)

  parts.handover.changePlan(eid, old, plan)
  if (plan !== old) {
    plans.assign(eid, plan)
    reviewChildPlans(parts, eid, old, plan)
  }
  if (plan !== old || parentChanged) edits.markChanged(eid)
  // A mark runs the scale stages only if a value differs, and a component that came or went changes no value.
  if (hasBit(parts.storage.marked, eid)) {
    for (let stages = plan.stages & SCALE_STAGES; stages; stages &= stages - 1)
      setBit(parts.storage.dirty[lowestBit(stages)], eid)
  }
  if (parentChanged) {
    clearBit(edits.reparented, eid)
    parts.order.evict(eid)
    if (tree.parentOf[eid]) edits.requestBookkeeping(tree.parentOf[eid])
  }
  edits.requestBookkeeping(eid)
}

export function replanEdited(parts: PlanningParts, newCycles: EntityId[][]): void {
  const { needPlan } = parts.edits
  parts.parenting.readNewChildren()
  // A new plan may ask for those of children with lower ids, which takes another round.
  while (needPlan.size > 0) for (let eid = 0; (eid = needPlan.takeNext(eid));) replan(parts, eid)
  parts.order.placeEvicted(newCycles)
  parts.handover.restoreBackups(parts.order)
}
