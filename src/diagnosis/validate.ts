import type { EntityId, World } from 'bitecs'
import { vec3 } from 'gl-matrix'
import { has, idsIn, LINK_MASK, NAMES } from '../components/catalog.js'
import { Id, Stage } from '../components/ids.js'
import { isSystemWritten, type Plan } from '../components/plan.js'
import { RULES } from '../components/rules.js'
import type { TransformWarning } from '../components/types.js'
import { areQueriedTogether, userMembersOf, writeGroupsOf } from '../components/write-group-queries.js'
import type { ReadingParts } from '../hierarchy/edits.js'
import { currentStateOf } from '../hierarchy/helper-call.js'
import { cycleWarning } from '../hierarchy/settle.js'
import { readAxis } from '../maths/axes.js'
import { newVector } from '../maths/scratch.js'
import { copyValue } from '../memory/values.js'
import { currentValues } from '../space/current-values.js'
import { ignoredComponents } from './ignored.js'
import { findLostWrites } from './lost-writes.js'
import { isWaiting } from './waiting.js'

const UNIT_TOLERANCE = 1e-3

interface Subject {
  readonly state: ReadingParts
  readonly eid: EntityId
  readonly mask: number
  readonly parent: EntityId
  readonly plan: Plan
  report(code: string, problem: string): void
}

function checkParentage({ state, eid, mask, parent, report }: Subject): void {
  const stuck = 'so no system writes its LocalToWorld. Use setParent.'
  if (parent || !(mask & LINK_MASK & ~(1 << Id.LocalToWorld))) return
  if (!has(mask, Id.LocalToWorld)) report('no-local-to-world', 'has no LocalToWorld, so it is not linked. Add it.')
  else if (!has(mask, Id.LocalToParent)) report('no-local-to-parent', `has Parent but no LocalToParent, ${stuck}`)
  else if (!has(mask, Id.Parent)) report('no-parent', `has LocalToParent but no Parent, ${stuck}`)
  else if (isWaiting(state, eid))
    report('orphan', 'waits for a Parent that is gone or yet to come. Use setParent if none will.')
  else if (!state.parenting.isOrphan(eid)) report('no-parent', `has a Parent.value of 0, ${stuck}`)
  else if (state.entities.isPrefab(state.parenting.currentParent(eid)))
    report('orphan', 'has a Parent that is a prefab, and is about to lose it. Tag the whole hierarchy.')
  else report('orphan', 'has a Parent that is gone or lacks LocalToWorld, and is about to lose it. Use setParent.')
}

function checkRivals({ state, eid, mask, report }: Subject): void {
  const rivalries = [
    ['two-euler-orders', RULES[Stage.RotationEuler].inputs],
    ['two-euler-orders', RULES[Stage.PostRotationEuler].inputs],
    ['two-scales', (1 << Id.Scale) | (1 << Id.NonUniformScale)],
  ] as const
  for (const [code, rivals] of rivalries) {
    const names = idsIn(mask & rivals).map((id) => NAMES[id])
    if (names.length > 1) report(code, `has ${names.join(' and ')}, and only the first counts. Remove the rest.`)
  }
  for (const id of idsIn(mask)) {
    const members = userMembersOf(state, eid, id)
    if (members.length < 2 || areQueriedTogether(writeGroupsOf(state), state.entities.stores[id], members)) continue
    report(
      'rival-overriders',
      `has ${members.length} components that override ${NAMES[id]}. Keep one, or read them in one queryWriteGroup.`,
    )
  }
}

function checkUse({ mask, plan, report }: Subject): void {
  for (const { component, cause, reason } of ignoredComponents(mask & ~(1 << Id.Parent), plan)) {
    if (cause !== 'no-output' || component === 'LocalToParent') continue
    report('unused-component', `has ${component}, but ${reason}. Add that, or remove ${component}.`)
  }
}

function checkValues({ state, eid, mask, plan, report }: Subject): void {
  for (const id of idsIn(mask)) {
    if (isSystemWritten(plan, id)) continue
    const value = copyValue(state.storage, id, eid)
    if (!value.every(Number.isFinite)) {
      report('not-finite', `has NaN or Infinity in ${NAMES[id]}. Write a finite value.`)
    } else if (value.length === 4 && Math.abs(Math.hypot(...value) - 1) > UNIT_TOLERANCE) {
      report('non-unit-quaternion', `has a ${NAMES[id]} that is not of length 1. Normalise it.`)
    }
  }
}

/** A parent that is scaled by a matrix of the user's leaves ParentScaleInverse to the user as well. */
function checkParentScale({ state, eid, mask, parent, plan, report }: Subject): void {
  if (!parent || !has(mask, Id.ParentScaleInverse) || has(plan.stages | plan.blocked, Stage.ParentScaleInverse)) return
  const scales = (matrix: Float64Array): boolean =>
    [0, 1, 2].some((axis) => Math.abs(vec3.length(readAxis(newVector(), matrix, axis)) - 1) > UNIT_TOLERANCE)
  const above = currentValues(state).focus(parent)
  if (above.localReads || !scales(above.read(above.localId))) return
  if (scales(copyValue(state.storage, Id.ParentScaleInverse, eid))) return
  report('unknown-parent-scale', 'has a parent that is scaled by a matrix of yours. Write ParentScaleInverse yourself.')
}

function findCycles(state: ReadingParts, end: number): TransformWarning[] {
  const reachedFrom = new Int32Array(end)
  const warnings: TransformWarning[] = []
  for (let start = 1; start < end; start++) {
    const path: EntityId[] = []
    let eid = state.entities.mask[start] && !state.entities.isPrefab(start) ? start : 0
    for (; eid && !reachedFrom[eid]; eid = state.parenting.linkedParent(eid)) {
      reachedFrom[eid] = start
      path.push(eid)
    }
    if (eid && reachedFrom[eid] === start) warnings.push(cycleWarning(path.slice(path.indexOf(eid))))
  }
  return warnings
}

/** Every set-up error in the world at this moment, prefabs aside. It visits all entities, so keep it out of a frame. */
export function validateTransforms(world: World): TransformWarning[] {
  const state = currentStateOf(world)
  const end = state.storage.extent.endId
  const warnings: TransformWarning[] = []
  for (let eid = 1; eid < end; eid++) {
    if (!state.entities.mask[eid] || state.entities.isPrefab(eid)) continue
    const parent = state.parenting.linkedParent(eid)
    const mask = state.entities.mask[eid]
    const report = (code: string, problem: string): void => {
      warnings.push({ code, message: `Entity ${eid} ${problem}`, entities: [eid] })
    }
    const subject = { state, eid, mask, parent, plan: state.plans.under(eid, mask, parent), report }
    for (const check of [checkParentage, checkRivals, checkUse, checkValues, checkParentScale]) check(subject)
  }
  for (const feature of state.features.all) feature.validate?.(warnings)
  return warnings.concat(findLostWrites(state, end), findCycles(state, end))
}
