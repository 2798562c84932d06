import type { EntityId, World } from 'bitecs'
import { Id } from '../../components/ids.js'
import { requireEntity } from '../../ecs/checks.js'
import { requireNumbers } from '../../errors/errors.js'
import { warnOfUnknownOptions } from '../../errors/options.js'
import { assign, readTrueValue, type EditingParts } from '../../hierarchy/edits.js'
import { currentStateOf, finishEdit } from '../../hierarchy/helper-call.js'
import { checkParent, reparent } from '../../hierarchy/reparent.js'
import { eulerToQuaternion } from '../../maths/euler.js'
import { newQuaternion, newVector } from '../../maths/scratch.js'
import { lacksZ, readPoint, type Vector } from '../../maths/vectors.js'
import { giveComponents2d } from './components.js'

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
const rotation = newQuaternion()
const single: unknown[] = [0]

function read(eid: EntityId, what: string, value: unknown, out: Float64Array): void {
  if (value !== undefined) out.set(readPoint(eid, what, value, out, true))
}

function assignKeepingZ(parts: EditingParts, eid: EntityId, id: Id, value: Float64Array, keepsZ: boolean): void {
  parts.entities.add(eid, id)
  if (keepsZ) value[2] = readTrueValue(parts, id, eid, vector)[2]
  assign(parts, eid, id, value)
}

function assignAngle(parts: EditingParts, eid: EntityId, angle: number): void {
  vector.fill(0)[2] = angle
  assign(parts, eid, Id.RotationEulerXYZ, vector)
  assign(parts, eid, Id.Rotation, eulerToQuaternion(rotation, vector, 'XYZ'))
}

/** Scaling about the pivot, and then moving that to the origin, leaves it where the rotation does not move it. */
function assignPivot(parts: EditingParts, eid: EntityId, pivot: Float64Array): void {
  if (!pivot.some(Boolean) && !parts.entities.has(eid, Id.CompositeScale)) return
  parts.entities.add(eid, Id.CompositeScale)
  parts.entities.add(eid, Id.NonUniformScale)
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
  read(eid, 'position', position, newPosition)
  read(eid, 'scale', isEven ? newScale.fill(scale) : scale, newScale)
  read(eid, 'pivot', pivot, newPivot)
  if (angle !== undefined) requireNumbers(eid, 'angle', single.fill(angle), 1, true)
  if (parent !== undefined && parent !== null) checkParent(state, eid, parent)

  giveComponents2d(state, eid)
  if (position) assignKeepingZ(state, eid, Id.Translation, newPosition, lacksZ(position))
  if (angle !== undefined) assignAngle(state, eid, angle)
  if (scale !== undefined) assignKeepingZ(state, eid, Id.NonUniformScale, newScale, isEven || lacksZ(scale))
  if (pivot) assignPivot(state, eid, newPivot)
  if (parent !== undefined) reparent(state, eid, parent ?? 0)
  state.entities.add(eid, Id.LocalToWorld)
  finishEdit(state)
  warnOfUnknownOptions(state.settings, values, KNOWN_VALUES)
}
