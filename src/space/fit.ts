// Rewrites an entity's components so that they give a wanted local matrix.
import type { EntityId } from 'bitecs'
import { mat4, quat, vec3 } from 'gl-matrix'
import { Id } from '../components/ids.js'
import { SCALE_FACTORS } from '../components/rules.js'
import { assign, type EditingParts } from '../hierarchy/edits.js'
import { diagonalOf, isAxisAligned, isMirrored, isUniform, readAxis, rotationOfMatrix } from '../maths/axes.js'
import { invertOrZero } from '../maths/inverse.js'
import { newMatrix, newQuaternion, newVector } from '../maths/scratch.js'
import { composeTrs } from '../systems/trs.js'
import { currentValues, type CurrentValues } from './current-values.js'
import { fitScale, isMatrixForm, isUniformForm, takeOverCompositeScale } from './fit-scale.js'
import { aimAxes, placeOrigin } from './local-edits.js'
import { requireInverse, requireLocalMatrix, requireRotation, requireScale, requireUnowned } from './ownership.js'
import { scaleFormsOf, type ScaleForm } from './scale-forms.js'
import { noteMirrors } from './world-matrix.js'

/** Relative, and less than float32 could store. */
const NO_CHANGE = 1e-9

export interface LocalPose {
  readonly matrix: Float64Array
  /** The same with the entity's zero scales as 1, so that a flattened entity keeps its rotation. */
  readonly unflattened: Float64Array
  /** −1 for each axis that the entity's scale and its ParentScaleInverse are to mirror between them. */
  readonly mirrors: Float64Array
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

/** The signs by which the entity's scale must change on each axis, so that a mirror stays where it was. */
function chooseFlips(values: CurrentValues, form: ScaleForm, pose: LocalPose, axes: Float64Array): Float64Array {
  const flips = noteMirrors(pose.mirrors.slice(), values)
  const own = noteMirrors(newVector().fill(1), values, values.localReads & SCALE_FACTORS)
  const sign = isMirrored(axes, 0) ? -1 : 1
  const signs = own.map((each, axis) => each * flips[axis])
  const lengths = signs.map((_, axis) => vec3.length(readAxis(newVector(), axes, axis)))
  // Two mirrors make a half turn, which needs no other component.
  const canTurn = isUniformForm(form) && isUniform(lengths) && !isUniform(signs)
  // One mirror is a half turn and a negative Scale, but that would turn a sprite over. It is for those who chose it.
  const isWanted = sign > 0 || (form.values.get(Id.Scale)?.[0] ?? 1) < 0
  return canTurn && isWanted ? own.map((each) => each * sign) : flips
}

function fitRotation(state: EditingParts, eid: EntityId, form: ScaleForm, pose: LocalPose): void {
  const values = currentValues(state).focus(eid, true)
  const axes = undo(productOf(values, 1 << Id.ParentScaleInverse), pose.unflattened)
  const flips = chooseFlips(values, form, pose, axes)
  const wanted = rotationOfMatrix(newQuaternion(), axes, flips[1], flips[2])
  const change = rotationOfMatrix(newQuaternion(), productOf(values, ~(1 << Id.ParentScaleInverse)))
  quat.multiply(change, wanted, quat.conjugate(change, change))
  if (vec3.length(change) < NO_CHANGE) return
  const forward = vec3.transformQuat(newVector(), [0, 0, 1], wanted) as Float64Array
  aimAxes(state, eid, forward, vec3.transformQuat(newVector(), [0, 1, 0], wanted) as Float64Array)
}

function fitOrigin(state: EditingParts, eid: EntityId, { matrix }: LocalPose): void {
  const values = currentValues(state).focus(eid)
  const origin = readAxis(newVector(), matrix, 3)
  const old = readAxis(newVector(), values.read(values.localId), 3)
  if (!(vec3.distance(origin, old) <= NO_CHANGE * vec3.length(old))) placeOrigin(state, eid, origin)
}

/** What became of the entity's scale: nothing, a new value, or a move into a CompositeScale. */
type ScaleOutcome = 'kept' | 'changed' | 'sheared'

function fitScaleAndOrigin(state: EditingParts, eid: EntityId, form: ScaleForm, pose: LocalPose): ScaleOutcome {
  const values = currentValues(state)
  const rest = (): Float64Array => undo(productOf(values.focus(eid), ~SCALE_FACTORS), pose.matrix)
  const scale = rest()
  if (!isMatrixForm(form) && isAxisAligned(scale)) {
    const hasChanged = fitScale(state, eid, form, diagonalOf(scale), diagonalOf(productOf(values, SCALE_FACTORS)))
    fitOrigin(state, eid, pose)
    return hasChanged ? 'changed' : 'kept'
  }
  const isNew = takeOverCompositeScale(state, eid, form)
  fitOrigin(state, eid, pose)
  assign(state, eid, Id.CompositeScale, rest())
  return isNew ? 'sheared' : 'changed'
}

export function fitLocalPose(state: EditingParts, eid: EntityId, pose: LocalPose): ScaleOutcome {
  const values = currentValues(state).focus(eid)
  if (!values.localReads) {
    assign(state, eid, values.localId, pose.matrix)
    return 'kept'
  }
  const forms = scaleFormsOf(state.entities.world)
  const form = forms.usersForm(eid)
  fitRotation(state, eid, form, pose)
  return forms.swap([eid], () => fitScaleAndOrigin(state, eid, form, pose))
}
