import type { EntityId, World } from 'bitecs'
import { mat2d, vec2 } from 'gl-matrix'
import { Id } from '../../components/ids.js'
import { requireEntity } from '../../ecs/checks.js'
import { requireNumbers } from '../../errors/errors.js'
import { warnOfUnknownOptions } from '../../errors/options.js'
import { assign, readTrueValue, type EditingParts } from '../../hierarchy/edits.js'
import { currentStateOf, finishEdit } from '../../hierarchy/helper-call.js'
import { checkParent, reparent } from '../../hierarchy/reparent.js'
import { eulerToQuaternion } from '../../maths/euler.js'
import { newPlaneMatrix, toPlane } from '../../maths/plane.js'
import { newMatrix, newQuaternion, newVector } from '../../maths/scratch.js'
import { lacksZ, readPoint, type Vector } from '../../maths/vectors.js'
import { giveComponents2d, hasScaleMatrix } from './components.js'

/** Local values for `addTransform2d`. What is left out stays as it is, or starts at identity. */
export interface TransformValues2d {
  position?: Vector
  /** Radians, from +X towards +Y. It keeps its value past a half turn. */
  angle?: number
  /** A number scales x and y alike. A negative scale flips. */
  scale?: number | Vector
  /** The local point that stays at `position`, and about which the entity turns and scales. */
  pivot?: Vector
  parent?: EntityId | null
}

const KNOWN_VALUES = { position: 0, angle: 0, scale: 0, pivot: 0, parent: 0 }

const [newPosition, newScale, newPivot, vector] = [newVector(), newVector(), newVector(), newVector()]
const oldPivot = newVector()
const rotation = newQuaternion()
const [matrix, plane] = [newMatrix(), newPlaneMatrix()]
/** `requireNumbers` takes a list, and this one is reused. */
const single: unknown[] = [0]

function readIfGiven(eid: EntityId, what: string, value: unknown, out: Float64Array): void {
  if (value !== undefined) out.set(readPoint(eid, what, value, out, true))
}

function assignKeepingZ(parts: EditingParts, eid: EntityId, id: Id, value: Float64Array, keepsZ: boolean): void {
  parts.entities.add(eid, id)
  if (keepsZ) value[2] = readTrueValue(parts, id, eid, vector)[2]
  assign(parts, eid, id, value)
}

function assignAngle(parts: EditingParts, eid: EntityId, angle: number): void {
  vector[0] = vector[1] = 0
  vector[2] = angle
  assign(parts, eid, Id.RotationEulerXYZ, vector)
  assign(parts, eid, Id.Rotation, eulerToQuaternion(rotation, vector, 'XYZ'))
}

/** A scale matrix, as under skew, holds its pivot as the point that it takes to the origin. */
function assignPivotOfMatrix(parts: EditingParts, eid: EntityId, pivot: Float64Array): void {
  readTrueValue(parts, Id.CompositeScale, eid, matrix)
  for (let row = 0; row < 3; row++) {
    matrix[12 + row] = 0 - matrix[row] * pivot[0] - matrix[4 + row] * pivot[1] - matrix[8 + row] * pivot[2]
  }
  assign(parts, eid, Id.CompositeScale, matrix)
}

/** A scale takes the place of such a matrix, and keeps its pivot. */
function dropScaleMatrix(parts: EditingParts, eid: EntityId): void {
  const hasPivot = mat2d.invert(plane, toPlane(plane, readTrueValue(parts, Id.CompositeScale, eid, matrix)))
  vector[0] = vector[1] = 1
  vector[2] = matrix[10]
  assign(parts, eid, Id.NonUniformScale, vector)
  oldPivot.fill(0)
  if (hasPivot) vec2.set(oldPivot, plane[4], plane[5])
  assignPivot(parts, eid, oldPivot)
}

/** Scaling about the pivot, and then moving that to the origin, leaves it where the rotation does not move it. */
function assignPivot(parts: EditingParts, eid: EntityId, pivot: Float64Array): void {
  if (hasScaleMatrix(parts, eid)) return assignPivotOfMatrix(parts, eid, pivot)
  if (!pivot.some(Boolean) && !parts.entities.has(eid, Id.CompositeScale)) return
  parts.entities.add(eid, Id.CompositeScale)
  assign(parts, eid, Id.ScalePivot, pivot)
  for (let axis = 0; axis < 3; axis++) vector[axis] = 0 - pivot[axis]
  assign(parts, eid, Id.ScalePivotTranslation, vector)
}

/**
 * Gives an entity `Translation`, `RotationEulerXYZ` and `NonUniformScale`, whose arrays a game may write, with
 * `Rotation` and `LocalToWorld`, and a pivot and a parent if they are named.
 */
export function addTransform2d(world: World, eid: EntityId, values: TransformValues2d = {}): void {
  const state = currentStateOf(world)
  const { position, angle, scale, pivot, parent } = values
  const isEven = typeof scale === 'number'
  requireEntity(state.entities, eid)
  readIfGiven(eid, 'position', position, newPosition)
  readIfGiven(eid, 'scale', isEven ? newScale.fill(scale) : scale, newScale)
  readIfGiven(eid, 'pivot', pivot, newPivot)
  if (angle !== undefined) requireNumbers(eid, 'angle', single.fill(angle), 1, true)
  if (parent !== undefined && parent !== null) checkParent(state, eid, parent)

  giveComponents2d(state, eid)
  if (position) assignKeepingZ(state, eid, Id.Translation, newPosition, lacksZ(position))
  if (angle !== undefined) assignAngle(state, eid, angle)
  if (scale !== undefined && hasScaleMatrix(state, eid)) dropScaleMatrix(state, eid)
  if (scale !== undefined) assignKeepingZ(state, eid, Id.NonUniformScale, newScale, isEven || lacksZ(scale))
  if (pivot) assignPivot(state, eid, newPivot)
  if (parent !== undefined) reparent(state, eid, parent ?? 0)
  state.entities.add(eid, Id.LocalToWorld)
  finishEdit(state)
  warnOfUnknownOptions(state.settings, values, KNOWN_VALUES)
}
