import type { EntityId, World } from 'bitecs'
import type { ReadonlyQuat, ReadonlyVec2, ReadonlyVec3 } from 'gl-matrix'
import { Id } from '../components/ids.js'
import { requireEntity } from '../ecs/checks.js'
import { optionError, warnOfUnknownOptions } from '../errors/options.js'
import { isXyz, readVector, type Xyz, type Xyzw } from '../maths/vectors.js'
import { assign, assignRotation, assignScale, readTrueValue, type EditingParts } from './edits.js'
import { currentStateOf, finishEdit } from './helper-call.js'
import { checkParent, reparent } from './reparent.js'

/** Local values for `addTransform`. What is left out stays as it is, or starts at identity. */
export interface TransformValues {
  /** With two numbers, z is left out. */
  position?: ReadonlyVec3 | ReadonlyVec2 | { readonly x: number; readonly y: number; readonly z?: number }
  /** A quaternion: x, y, z, w. */
  rotation?: ReadonlyQuat | Xyzw
  /** Radians about Z, in place of `rotation`. */
  angle?: number
  /** A number gives `Scale`, and a vector `NonUniformScale`. */
  scale?: number | ReadonlyVec3 | Xyz
  parent?: EntityId | null
}

const [positionList, rotationList, scaleList, uniformScale] = [3, 4, 3, 1].map((length) => new Float64Array(length))
const KNOWN_VALUES = { position: 0, rotation: 0, angle: 0, scale: 0, parent: 0 }
const flat = { x: 0, y: 0, z: 0 }

function withDepth(parts: EditingParts, eid: EntityId, position: unknown): unknown {
  const list = position as number[]
  if (isXyz(position) ? 'z' in position : list?.length !== 2) return position
  flat.x = (position as Xyz).x ?? list[0]
  flat.y = (position as Xyz).y ?? list[1]
  flat.z = parts.entities.has(eid, Id.Translation) ? readTrueValue(parts, Id.Translation, eid, positionList)[2] : 0
  return flat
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
    position !== undefined && readVector(eid, 'position', withDepth(state, eid, position), positionList)
  const newRotation = readRotation(eid, values)
  const newScale =
    scale !== undefined &&
    (typeof scale === 'number' ? uniformScale.fill(scale) : readVector(eid, 'scale', scale, scaleList))
  if (parent !== undefined && parent !== null) checkParent(state, eid, parent)

  if (newPosition) assign(state, eid, Id.Translation, newPosition)
  else state.entities.add(eid, Id.Translation)
  if (newRotation) assignRotation(state, eid, newRotation)
  else state.entities.add(eid, Id.Rotation)
  if (newScale) assignScale(state, eid, newScale)
  if (parent !== undefined) reparent(state, eid, parent ?? 0)
  state.entities.add(eid, Id.LocalToWorld)
  finishEdit(state)
  warnOfUnknownOptions(state.settings, values, KNOWN_VALUES)
}
