// Rewrites an entity's components so that they give a wanted local matrix.
import type { EntityId } from 'bitecs'
import { mat4, vec3 } from 'gl-matrix'
import { has, idsIn } from '../components/catalog.js'
import { Id, Stage } from '../components/ids.js'
import { RULES, SCALE_FACTORS } from '../components/rules.js'
import { assign, assignScale, type EditingParts } from '../hierarchy/edits.js'
import { diagonalOf, isAxisAligned, isNear, isUniform, readAxis, rotationOfMatrix } from '../maths/axes.js'
import { invertOrZero } from '../maths/inverse.js'
import { newMatrix, newQuaternion, newVector } from '../maths/scratch.js'
import { composeTrs } from '../systems/trs.js'
import { currentValues, type CurrentValues } from './current-values.js'
import { aimAxes, placeOrigin } from './local-edits.js'
import { requireInverse, requireLocalMatrix, requireRotation, requireScale, requireUnowned } from './ownership.js'

export interface LocalPose {
  readonly matrix: Float64Array
  /** The same with the entity's zero scales as 1, so that a flattened entity keeps its rotation. */
  readonly unflattened: Float64Array
}

function productOf(values: CurrentValues, factors: number): Float64Array {
  const product = newMatrix()
  composeTrs(product, values.localReads & factors, values)
  return product
}

function undo(factor: Float64Array, matrix: Float64Array): Float64Array {
  const result = newMatrix()
  invertOrZero(result, factor)
  mat4.multiply(result, result, matrix)
  return result
}

/** Throws if `fitLocalPose` could not do its work. `fixedFactors` are those that it would have to invert as they are. */
export function requireFittable(state: EditingParts, values: CurrentValues, fixedFactors: number): void {
  requireLocalMatrix(state, values)
  if (!values.localReads) return
  requireUnowned(state, values.eid, Id.Translation)
  requireRotation(state, values)
  requireScale(state, values)
  requireInverse(newMatrix(), productOf(values, fixedFactors), values.eid, 'ParentScaleInverse or CompositeRotation')
}

/** Returns whether the scale had to change. */
function fitScale(state: EditingParts, values: CurrentValues, scale: Float64Array): boolean {
  const old = diagonalOf(productOf(values, SCALE_FACTORS))
  if (scale.every((value, axis) => isNear(value, old[axis]))) return false
  const staysUniform =
    has(state.entities.mask[values.eid], Id.Scale) || !has(state.entities.mask[values.eid], Id.NonUniformScale)
  assignScale(state, values.eid, staysUniform && isUniform(scale) ? [scale[0]] : scale)
  return true
}

/** Hands CompositeScale to the user, holding all that translation and rotation cannot. Returns whether that is new. */
function fitCompositeScale(state: EditingParts, eid: EntityId, local: Float64Array, origin: Float64Array): boolean {
  const inputs = state.entities.mask[eid] & RULES[Stage.CompositeScale].inputs
  const isNew = inputs !== 0 || !has(state.entities.mask[eid], Id.CompositeScale)
  for (const id of idsIn(inputs)) state.entities.remove(eid, id)
  assign(state, eid, Id.CompositeScale, newMatrix())
  placeOrigin(state, eid, origin)
  assign(state, eid, Id.CompositeScale, undo(productOf(currentValues(state).focus(eid), ~SCALE_FACTORS), local))
  return isNew
}

/** What became of the entity's scale: nothing, a new value, or a move into a CompositeScale of the user's. */
export type ScaleOutcome = 'kept' | 'changed' | 'sheared'

export function fitLocalPose(state: EditingParts, eid: EntityId, pose: LocalPose): ScaleOutcome {
  const values = currentValues(state).focus(eid)
  if (!values.localReads) {
    assign(state, eid, values.localId, pose.matrix)
    return 'kept'
  }
  const rotation = rotationOfMatrix(
    newQuaternion(),
    undo(productOf(values, 1 << Id.ParentScaleInverse), pose.unflattened),
  )
  const forward = vec3.transformQuat(newVector(), [0, 0, 1], rotation) as Float64Array
  aimAxes(state, eid, forward, vec3.transformQuat(newVector(), [0, 1, 0], rotation) as Float64Array)

  values.focus(eid)
  const origin = readAxis(newVector(), pose.matrix, 3)
  const scale = undo(productOf(values, ~SCALE_FACTORS), pose.matrix)
  if (values.isUsersFactor(Id.CompositeScale) || !isAxisAligned(scale))
    return fitCompositeScale(state, eid, pose.matrix, origin) ? 'sheared' : 'changed'
  const changed = fitScale(state, values, diagonalOf(scale))
  placeOrigin(state, eid, origin)
  return changed ? 'changed' : 'kept'
}
