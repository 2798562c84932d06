// Each of these throws, and changes nothing, where a user's system owns the output or the parent is singular.
import type { EntityId, World } from 'bitecs'
import { mat4, quat, vec3, type ReadonlyQuat } from 'gl-matrix'
import { Id } from '../components/ids.js'
import { requireTransform } from '../ecs/checks.js'
import { requireNumbers, TransformError } from '../errors/errors.js'
import { optionError, warnOfUnknownOptions } from '../errors/options.js'
import type { EditingParts } from '../hierarchy/edits.js'
import { currentStateOf, finishEdit } from '../hierarchy/helper-call.js'
import { detachIfOrphan } from '../hierarchy/reconcile.js'
import { readAxis } from '../maths/axes.js'
import { newMatrix, newQuaternion, newVector } from '../maths/scratch.js'
import { readPoint, readQuaternion, readVector, type Vector, type Xyzw } from '../maths/vectors.js'
import { isNoWay } from '../maths/way.js'
import { multiplyBy } from '../systems/factors.js'
import { aimAxes, placeOrigin } from './local-edits.js'
import { requireInverse, requireRotation, requireUnowned } from './ownership.js'
import { beginEdit, isPlacedAsShown } from './placing.js'
import { beginPlainEdit, findWayTo, orientPlain, placePlain } from './plain-edits.js'
import { worldMatrix } from './world-matrix.js'

const Y_UP: Vector = { x: 0, y: 1, z: 0 }
const KNOWN_OPTIONS = { forward: 0 }
const PIVOTING_FACTORS = (1 << Id.CompositeRotation) | (1 << Id.CompositeScale)

const parentToWorld = newMatrix()
const parentAxes = newMatrix()
const point = newVector()
const matrix = newMatrix()
const inverse = newMatrix()
const unit = newQuaternion()
const signs = newVector()
const origin = newVector()
const forward = newVector()
const upward = newVector()

/** Inverts what `matrix` does to directions, into `inverse`. */
function invertAxes(eid: EntityId): void {
  matrix[3] = matrix[7] = matrix[11] = matrix[12] = matrix[13] = matrix[14] = 0
  matrix[15] = 1
  requireInverse(inverse, matrix, eid, "parent's space")
}

/** Aims the entity's axes at the world directions in `forward` and `upward`, and keeps its origin where it is. */
function orient(state: EditingParts, eid: EntityId): void {
  const values = beginEdit(state, eid, parentToWorld, parentAxes)
  const pivots = (values.localReads & PIVOTING_FACTORS) !== 0
  if (values.localReads) requireRotation(state, values)
  if (pivots) requireUnowned(state, eid, Id.Translation)
  matrix.set(parentAxes)
  multiplyBy(matrix, values.localReads, values, Id.ParentScaleInverse)
  invertAxes(eid)
  readAxis(origin, values.read(values.localId), 3)
  vec3.transformMat4(forward, forward, inverse)
  vec3.transformMat4(upward, upward, inverse)
  // The next update would. Doing so first gives it the components that the edit is to write.
  detachIfOrphan(state, eid)
  aimAxes(state, eid, forward, upward)
  if (pivots) placeOrigin(state, eid, origin)
  finishEdit(state)
}

/**
 * Moves the entity's origin to a point in the world, by writing `Translation` (or the matrix that stands for it).
 * With two numbers, its z in the world stays.
 */
export function setWorldPosition(world: World, eid: EntityId, position: Vector): void {
  const state = currentStateOf(world)
  requireTransform(state.entities, eid)
  if (!readVector(eid, 'position', position, point, true))
    point[2] = worldMatrix(state, eid, matrix, undefined, isPlacedAsShown(state, eid))[14]
  if (placePlain(state, eid, point)) return finishEdit(state)
  const values = beginEdit(state, eid, parentToWorld, parentAxes)
  if (values.localReads) requireUnowned(state, eid, Id.Translation)
  matrix.set(parentToWorld)
  invertAxes(eid)
  // Not 1 only where a user's matrix is projective.
  const weight = values.read(values.localId)[15] || 1
  vec3.scaleAndAdd(origin, point, readAxis(origin, parentToWorld, 3), -weight)
  vec3.transformMat4(origin, origin, inverse)
  detachIfOrphan(state, eid)
  placeOrigin(state, eid, origin)
  finishEdit(state)
}

/**
 * Gives the entity a rotation in the world, by writing its Euler angles if it has them and `Rotation` otherwise.
 * Its origin stays where it is, even with pivots.
 */
export function setWorldRotation(world: World, eid: EntityId, rotation: ReadonlyQuat | Xyzw): void {
  const state = currentStateOf(world)
  requireTransform(state.entities, eid)
  requireNumbers(eid, 'rotation', readQuaternion(eid, rotation, unit), 4, true)
  if (unit[0] === 0 && unit[1] === 0 && unit[2] === 0 && unit[3] === 0) {
    throw new TransformError('bad-value', `Entity ${eid}: rotation is all zeros. Pass a unit quaternion.`)
  }
  worldMatrix(state, eid, matrix, signs, isPlacedAsShown(state, eid))
  mat4.fromQuat(matrix, quat.normalize(unit, unit))
  readAxis(upward, matrix, 1, signs[1])
  readAxis(forward, matrix, 2, signs[2])
  const reader = beginPlainEdit(state, eid, Id.Rotation)
  if (reader && orientPlain(state, reader, eid, forward, upward)) return finishEdit(state)
  orient(state, eid)
}

/** Options of `lookAt`. */
export interface LookAtOptions {
  /** The axis to aim: `'+z'` by default, and `'-z'` for the cameras and lights of three.js and glTF. */
  forward?: '+z' | '-z'
}

/**
 * Rotates the entity so that its +Z axis points at `target` and its +Y axis leans towards `up`, both in world space.
 * An entity that is right on the target has no direction to take, and stays as it is.
 */
export function lookAt(world: World, eid: EntityId, target: Vector, up: Vector = Y_UP, options?: LookAtOptions): void {
  const state = currentStateOf(world)
  if (options) warnOfUnknownOptions(state.settings, options, KNOWN_OPTIONS)
  const axis = options?.forward ?? '+z'
  requireTransform(state.entities, eid)
  if (axis !== '+z' && axis !== '-z') throw optionError('forward', '"+z" or "-z"', axis)
  readPoint(eid, 'target', target, point, true)
  readPoint(eid, 'up', up, upward, true)
  const reader = beginPlainEdit(state, eid, Id.Rotation)
  if (reader) findWayTo(forward, reader, eid, point)
  else {
    worldMatrix(state, eid, matrix, undefined, isPlacedAsShown(state, eid))
    vec3.subtract(forward, point, readAxis(origin, matrix, 3))
  }
  if (isNoWay(forward, point, 3)) return
  if (axis === '-z') vec3.negate(forward, forward)
  if (reader && orientPlain(state, reader, eid, forward, upward)) return finishEdit(state)
  orient(state, eid)
}
