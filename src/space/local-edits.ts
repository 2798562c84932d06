// Solves for the components that give a local matrix a wanted origin or wanted axes.
import type { EntityId } from 'bitecs'
import { mat4, quat, vec3 } from 'gl-matrix'
import { eulerOrderOf } from '../components/catalog.js'
import { Id, Stage } from '../components/ids.js'
import { eulerOwnerOf, SCALE_FACTORS } from '../components/rules.js'
import { assign, assignPlain, readTrueValue, type EditingParts } from '../hierarchy/edits.js'
import { readAxis, rotationFromAxes, rotationOfMatrix } from '../maths/axes.js'
import { turnToQuaternion } from '../maths/nearest-euler.js'
import { newMatrix, newQuaternion, newVector } from '../maths/scratch.js'
import { multiplyBy, rotateBy } from '../systems/factors.js'
import { composeTrs } from '../systems/trs.js'
import { currentValues } from './current-values.js'

const matrix = newMatrix()
const scale = newMatrix()
const rotation = newQuaternion()
const rest = newQuaternion()
const vector = newVector()

/** Writes a rotation. Where Euler angles own it, they become those that are nearest to the old ones. */
export function turnTo(state: EditingParts, eid: EntityId, to: Float64Array): void {
  const euler = eulerOwnerOf(state.entities.mask[eid], Id.Rotation)
  if (!euler) return assignPlain(state, eid, Id.Rotation, to)
  assign(state, eid, Id.Rotation, to)
  assign(state, eid, euler, turnToQuaternion(readTrueValue(state, euler, eid, vector), to, eulerOrderOf(euler)))
}

/** Puts the local matrix's last column at `origin`, allowing for what the pivots add to Translation. */
export function placeOrigin(state: EditingParts, eid: EntityId, origin: Float64Array): void {
  const values = currentValues(state).focus(eid)
  if (!values.localReads) {
    matrix.set(values.read(values.localId))
    matrix.set(origin, 12)
    return assign(state, eid, values.localId, matrix)
  }
  composeTrs(matrix, values.localReads & ~(1 << Id.Translation), values)
  vec3.subtract(vector, origin, readAxis(vector, matrix, 3))
  vec3.scale(vector, vector, 1 / (matrix[15] || 1))
  assign(state, eid, Id.Translation, vector)
}

/**
 * Rotates the entity so that, past ParentScaleInverse, its Z axis lies along `forward` and its Y axis leans to `up`.
 * The rotation goes into Rotation or its Euler angles, or into the matrix that the user keeps in their place.
 */
export function aimAxes(state: EditingParts, eid: EntityId, forward: Float64Array, up: Float64Array): void {
  const values = currentValues(state).focus(eid, true)
  const { localReads, plan } = values
  const usersMatrix = values.usersRotationMatrix

  // The factors that follow the rotation in the local matrix.
  mat4.identity(matrix)
  if (usersMatrix) multiplyBy(matrix, 1 << usersMatrix, values, usersMatrix)
  else rotateBy(matrix, plan.reads[Stage.CompositeRotation], values, Id.PostRotation)
  composeTrs(scale, localReads & SCALE_FACTORS, values)
  mat4.multiply(matrix, matrix, scale)
  quat.multiply(rotation, rotationFromAxes(rotation, forward, up), quat.conjugate(rest, rotationOfMatrix(rest, matrix)))
  if (!usersMatrix) {
    // A quaternion and its negative are the same rotation, but blend differently.
    const along = state.entities.has(eid, Id.Rotation) ? quat.dot(values.read(Id.Rotation), rotation) : rotation[3]
    if (along < 0) quat.scale(rotation, rotation, -1)
    return turnTo(state, eid, rotation)
  }

  const old = values.read(usersMatrix)
  mat4.multiply(matrix, mat4.fromQuat(matrix, rotation), old)
  matrix.set(readAxis(vector, old, 3), 12)
  assign(state, eid, usersMatrix, matrix)
}
