import type { EntityId, World } from 'bitecs'
import type { ReadonlyQuat } from 'gl-matrix'
import { Id } from '../components/ids.js'
import { requireEntity } from '../ecs/checks.js'
import { optionError, warnOfUnknownOptions } from '../errors/options.js'
import { readVector, withZ, type Vector, type Xyzw } from '../maths/vectors.js'
import { assign, assignRotation, assignScale, readTrueValue, type EditingParts } from './edits.js'
import { currentStateOf, finishEdit } from './helper-call.js'
import { checkParent, reparent } from './reparent.js'

/** Local values for `addTransform`. What is left out stays as it is, or starts at identity. */
export interface TransformValues {
  /** With two numbers, z is left out, as it is in `scale`. */
  position?: Vector
  /** A quaternion: x, y, z, w. */
  rotation?: ReadonlyQuat | Xyzw
  /** Radians about Z, in place of `rotation`. */
  angle?: number
  /** A number gives `Scale`, and a vector `NonUniformScale`. */
  scale?: number | Vector
  parent?: EntityId | null
}

const [positionList, rotationList, scaleList, uniformScale] = [3, 4, 3, 1].map((length) => new Float64Array(length))
const KNOWN_VALUES = { position: 0, rotation: 0, angle: 0, scale: 0, parent: 0 }

/** Reads a position or a scale into `list`. Where z is left out, it is that of `id`, or else `list[2]`. */
function readWithDepth(
  parts: EditingParts,
  eid: EntityId,
  what: string,
  value: unknown,
  id: Id,
  list: Float64Array,
): Float64Array {
  if (parts.entities.has(eid, id)) list[2] = readTrueValue(parts, id, eid, list)[id === Id.Scale ? 0 : 2]
  return readVector(eid, what, withZ(value, list), list)
}

function readRotation(eid: EntityId, { rotation, angle }: TransformValues): Float64Array | undefined {
  if (rotation !== undefined) return readVector(eid, 'rotation', rotation, rotationList)
  if (angle === undefined) return undefined
  if (typeof angle !== 'number') throw optionError('angle', 'a number', angle)
  rotationList.fill(0)[2] = Math.sin(angle / 2)
  rotationList[3] = Math.cos(angle / 2)
  return rotationList
}

/** Gives an entity `Translation`, `Rotation` and `LocalToWorld`, and a scale and a parent if they are named. */
export function addTransform(world: World, eid: EntityId, values: TransformValues = {}): void {
  const state = currentStateOf(world)
  const { position, scale, parent } = values
  requireEntity(state.entities, eid)
  const newPosition =
    position !== undefined && readWithDepth(state, eid, 'position', position, Id.Translation, positionList.fill(0))
  const newRotation = readRotation(eid, values)
  const oldScale = state.entities.has(eid, Id.Scale) ? Id.Scale : Id.NonUniformScale
  const newScale =
    scale !== undefined &&
    (typeof scale === 'number'
      ? uniformScale.fill(scale)
      : readWithDepth(state, eid, 'scale', scale, oldScale, scaleList.fill(1)))
  if (parent !== undefined && parent !== null) checkParent(state, eid, parent)

  if (newPosition) assign(state, eid, Id.Translation, newPosition)
  else state.entities.add(eid, Id.Translation)
  if (newRotation) assignRotation(state, eid, newRotation, values.rotation ? undefined : values.angle)
  else state.entities.add(eid, Id.Rotation)
  if (newScale) assignScale(state, eid, newScale)
  if (parent !== undefined) reparent(state, eid, parent ?? 0)
  state.entities.add(eid, Id.LocalToWorld)
  finishEdit(state)
  warnOfUnknownOptions(state.settings, values, KNOWN_VALUES)
}
