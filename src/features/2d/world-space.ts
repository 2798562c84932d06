import type { EntityId, World } from 'bitecs'
import { mat2d, vec3 } from 'gl-matrix'
import { has } from '../../components/catalog.js'
import { Id, Stage } from '../../components/ids.js'
import { eulerOwnerOf } from '../../components/rules.js'
import { requireTransform } from '../../ecs/checks.js'
import { requireNumbers, TransformError } from '../../errors/errors.js'
import { readTrueValue, type EditingParts } from '../../hierarchy/edits.js'
import { currentStateOf, finishEdit } from '../../hierarchy/helper-call.js'
import { detachIfOrphan } from '../../hierarchy/reconcile.js'
import { readAxis } from '../../maths/axes.js'
import { nearestTurn, SAME_ANGLE, toPlane } from '../../maths/plane.js'
import { newMatrix, newVector } from '../../maths/scratch.js'
import { readPoint, type Vector } from '../../maths/vectors.js'
import { isNoWay } from '../../maths/way.js'
import type { CurrentValues } from '../../space/current-values.js'
import { requireRotation } from '../../space/ownership.js'
import { beginEdit } from '../../space/placing.js'
import { findWayTo } from '../../space/plain-edits.js'
import { turnInPlane } from '../../space/turn-in-plane.js'
import { worldMatrix } from '../../space/world-matrix.js'
import { multiplyBy, translateBy } from '../../systems/factors.js'
import { composeTrs } from '../../systems/trs.js'
import { beginPlainTurn, findPlainTurn, finishPlainTurn } from './plain-turn.js'

const [matrix, forOrigin, forAxes] = [newMatrix(), newMatrix(), newMatrix()]
const [direction, centre, signs] = [newVector(), newVector(), newVector()]
const [target, angles] = [newVector(), newVector()]
/** An angle, in an array because passing a number may allocate it. */
const change = new Float64Array(1)
/** `requireNumbers` takes a list, and this one is reused. */
const single: unknown[] = [0]

function matrixOf(world: World, eid: EntityId, mirrors?: Float64Array): Float64Array {
  const state = currentStateOf(world)
  requireTransform(state.entities, eid)
  return worldMatrix(state, eid, matrix, mirrors, true)
}

/** The entity's world matrix at this moment as a, b, c, d, x, y: what a canvas's `setTransform` takes. */
export function getWorldMatrix2d(world: World, eid: EntityId, out: mat2d = mat2d.create()): mat2d {
  return toPlane(out, matrixOf(world, eid))
}

/** The angle of the entity's +X axis in the world, from −π to π. A flip in x turns that axis round. */
export function getWorldAngle(world: World, eid: EntityId): number {
  // Asking for the signs makes a zero scale count as 1, and adding 0 keeps a −0 from giving −π.
  matrixOf(world, eid, signs)
  return Math.atan2(matrix[1] + 0, matrix[0])
}

function beginTurn(state: EditingParts, eid: EntityId): CurrentValues {
  const values = beginEdit(state, eid, forOrigin, forAxes)
  if (values.localReads) requireRotation(state, values)
  return values.focus(eid, true)
}

/** Leaves in `change` the shortest turn that lays the entity's +X axis along `direction` in the world. */
function findTurn(values: CurrentValues): void {
  multiplyBy(forAxes, values.localReads, values, Id.ParentScaleInverse)
  const determinant = forAxes[0] * forAxes[5] - forAxes[1] * forAxes[4]
  if (!(Math.abs(determinant) > 0)) {
    const problem = "its parent's space is flat or edge-on. Remove the zero scale or NaN, or set its local angle"
    throw new TransformError('singular', `Entity ${values.eid}: ${problem}.`)
  }
  const x = (forAxes[5] * direction[0] - forAxes[4] * direction[1]) / determinant
  const y = (forAxes[0] * direction[1] - forAxes[1] * direction[0]) / determinant
  if (values.localReads) composeTrs(matrix, values.localReads & ~(1 << Id.ParentScaleInverse), values)
  else matrix.set(values.read(values.localId))
  change[0] = Math.atan2(matrix[0] * y - matrix[1] * x, matrix[0] * x + matrix[1] * y)
}

function finishTurn(state: EditingParts, eid: EntityId): void {
  detachIfOrphan(state, eid)
  turnInPlane(state, eid, change)
  finishEdit(state)
}

/** Turns the entity about its pivot, so that its +X axis has this angle in the world. */
export function setWorldAngle(world: World, eid: EntityId, angle: number): void {
  const state = currentStateOf(world)
  requireNumbers(eid, 'angle', single.fill(angle), 1, true)
  requireTransform(state.entities, eid)
  direction[0] = Math.cos(angle)
  direction[1] = Math.sin(angle)
  const reader = beginPlainTurn(state, eid)
  if (reader) findPlainTurn(state, reader, eid, direction, change)
  else findTurn(beginTurn(state, eid))
  const euler = eulerOwnerOf(state.entities.mask[eid], Id.Rotation)
  const old = euler ? readTrueValue(state, euler, eid, angles)[2] : NaN
  // Where the local angle is the world's, it takes that very number, whole turns and all.
  if (Math.abs(nearestTurn(old + change[0], angle) - angle) < SAME_ANGLE) change[0] = angle - old
  if (reader) finishPlainTurn(state, eid, change)
  else finishTurn(state, eid)
}

/** The point in the parent's space that stays put when the entity turns. */
function findCentre(values: CurrentValues): Float64Array {
  const { localReads } = values
  if (!localReads) return readAxis(centre, values.read(values.localId), 3)
  const factors = (1 << Id.Translation) | (1 << Id.ParentScaleInverse)
  const isUsers = values.isUsersFactor(Id.CompositeRotation)
  composeTrs(matrix, localReads & (isUsers ? factors | (1 << Id.CompositeRotation) : factors), values)
  if (has(localReads, Id.CompositeRotation)) {
    translateBy(matrix, values.plan.reads[Stage.CompositeRotation], values, Id.RotationPivotTranslation)
    translateBy(matrix, values.plan.reads[Stage.CompositeRotation], values, Id.RotationPivot)
  }
  return readAxis(centre, matrix, 3)
}

/**
 * Turns the entity about its pivot, the short way, so that its +X axis points from there at a point in the world.
 * An entity that is right on the point stays as it is.
 */
export function aimAt(world: World, eid: EntityId, point: Vector): void {
  const state = currentStateOf(world)
  readPoint(eid, 'point', point, target, true)
  requireTransform(state.entities, eid)
  const reader = beginPlainTurn(state, eid)
  if (reader) {
    findWayTo(direction, reader, eid, target)
    if (isNoWay(direction, target, 2)) return
    findPlainTurn(state, reader, eid, direction, change)
    return finishPlainTurn(state, eid, change)
  }
  const values = beginTurn(state, eid)
  vec3.transformMat4(centre, findCentre(values), forOrigin)
  vec3.subtract(direction, target, centre)
  if (isNoWay(direction, target, 2)) return
  findTurn(values)
  finishTurn(state, eid)
}
