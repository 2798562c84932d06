// The reasons for which a world-space edit is refused. All are checked before anything is written.
import type { EntityId } from 'bitecs'
import { has, lowestBit, NAMES } from '../components/catalog.js'
import { Id, Stage } from '../components/ids.js'
import { RULES } from '../components/rules.js'
import { userMembersOf } from '../components/write-group-queries.js'
import { TransformError } from '../errors/errors.js'
import type { ReadingParts } from '../hierarchy/edits.js'
import { invertOrZero } from '../maths/inverse.js'
import type { CurrentValues } from './current-values.js'
import { isHeldByCycle } from './world-matrix.js'

function ownedError(eid: EntityId, id: Id): TransformError {
  return new TransformError(
    'user-owned',
    `Entity ${eid}: a system of yours owns its ${NAMES[id]} through a write group. ` +
      'Change what that system reads, or remove its component.',
  )
}

export function requireUnowned(state: ReadingParts, eid: EntityId, id: Id): void {
  if (userMembersOf(state, eid, id).length > 0) throw ownedError(eid, id)
}

function requireUnblocked({ eid, plan }: CurrentValues, stage: Stage): void {
  if (has(plan.blocked, stage)) throw ownedError(eid, RULES[stage].output)
}

export function requireLocalMatrix(state: ReadingParts, values: CurrentValues): void {
  if (values.parent) {
    requireUnblocked(values, Stage.LocalToParent)
    requireUnblocked(values, Stage.TrsToLocalToParent)
  } else if (!values.localReads) {
    requireUnowned(state, values.eid, Id.LocalToWorld)
  }
}

export function requireRotation(state: ReadingParts, values: CurrentValues): void {
  const { eid, localReads, plan } = values
  if (has(localReads, Id.CompositeRotation)) requireUnblocked(values, Stage.CompositeRotation)
  requireUnowned(state, eid, Id.Rotation)
  if (plan.reads[Stage.RotationEuler]) requireUnowned(state, eid, lowestBit(plan.reads[Stage.RotationEuler]))
}

export function requireScale(state: ReadingParts, values: CurrentValues): void {
  requireUnblocked(values, Stage.CompositeScale)
  requireUnowned(state, values.eid, Id.Scale)
  requireUnowned(state, values.eid, Id.NonUniformScale)
}

export function requireNoCycle(state: ReadingParts, eid: EntityId): void {
  if (!isHeldByCycle(state, eid)) return
  throw new TransformError('cycle', `Entity ${eid} is in or under a cycle of parents. Break the cycle first.`)
}

export function requireInverse(out: Float64Array, matrix: Float64Array, eid: EntityId, what: string): Float64Array {
  if (invertOrZero(out, matrix)) return out
  throw new TransformError(
    'singular',
    `Entity ${eid}: its ${what} is singular. Remove the zero scale or NaN, or work in local space.`,
  )
}
