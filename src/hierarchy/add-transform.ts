import type { EntityId, World } from 'bitecs'
import type { ReadonlyQuat } from 'gl-matrix'
import { SHAPES } from '../components/catalog.js'
import { Id } from '../components/ids.js'
import { hasEulerAngles } from '../components/rules.js'
import { requireEntity } from '../ecs/checks.js'
import { optionError, warnOfUnknownOptions } from '../errors/options.js'
import { newQuaternion, newVector } from '../maths/scratch.js'
import { readQuaternion, readVector, type Vector, type Xyzw } from '../maths/vectors.js'
import type { TransformState } from '../world/state.js'
import { assignPlain, assignRotation, assignScale, readTrueValue, type EditingParts } from './edits.js'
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

const positionList = newVector()
const rotationList = newQuaternion()
const scaleList = newVector()
const uniformScale = new Float64Array(1)
const old = newVector()
const KNOWN_VALUES = { position: 0, rotation: 0, angle: 0, scale: 0, parent: 0 }

/** Reads a position or a scale into `list`. Where z is left out, it is that of `id`, if the entity has that. */
function readWithDepth(
  parts: EditingParts,
  eid: EntityId,
  what: string,
  value: unknown,
  id: Id,
  list: Float64Array,
): Float64Array {
  if (readVector(eid, what, value, list, false)) return list
  list[2] = parts.entities.has(eid, id)
    ? readTrueValue(parts, id, eid, old)[id === Id.Scale ? 0 : 2]
    : SHAPES[id].identity[2]
  return list
}

function readRotation(eid: EntityId, { rotation, angle }: TransformValues): Float64Array | undefined {
  if (rotation !== undefined) return readQuaternion(eid, rotation, rotationList)
  if (angle === undefined) return undefined
  if (typeof angle !== 'number') throw optionError('angle', 'a number', angle)
  rotationList[0] = rotationList[1] = 0
  rotationList[2] = Math.sin(angle / 2)
  rotationList[3] = Math.cos(angle / 2)
  return rotationList
}

const PLACED = (1 << Id.Translation) | (1 << Id.Rotation) | (1 << Id.LocalToWorld)

/**
 * The usual call of a game's loop, spelled out: a position, and maybe a rotation, for an entity that has both and no
 * Euler angles. Returns false, and changes nothing, for any other.
 */
function moveQuickly(
  { entities, storage, features, edits }: EditingParts,
  eid: EntityId,
  values: TransformValues,
): boolean {
  const { position, rotation } = values
  const mask = entities.mask[eid]
  if (typeof eid !== 'number' || (mask & PLACED) !== PLACED || hasEulerAngles(mask) || !position) return false
  // A further key may be a misspelt one, of which `addInFull` warns. `Object.keys` would allocate.
  let keys = 0
  for (const name in values) if (name) keys++
  if (keys !== (rotation ? 2 : 1)) return false
  // A class's getters are not among the keys.
  if (values.scale !== undefined || values.parent !== undefined || values.angle !== undefined) return false
  if (!readVector(eid, 'position', position, positionList, false)) return false
  if (rotation) {
    readQuaternion(eid, rotation, rotationList)
    const fields = storage.values[Id.Rotation]
    fields[0][eid] = rotationList[0]
    fields[1][eid] = rotationList[1]
    fields[2][eid] = rotationList[2]
    fields[3][eid] = rotationList[3]
    features.notify('written', eid, Id.Rotation)
  }
  const fields = storage.values[Id.Translation]
  fields[0][eid] = positionList[0]
  fields[1][eid] = positionList[1]
  fields[2][eid] = positionList[2]
  features.notify('written', eid, Id.Translation)
  edits.markChanged(eid)
  return true
}

/** Gives an entity `Translation`, `Rotation` and `LocalToWorld`, and a scale and a parent if they are named. */
export function addTransform(world: World, eid: EntityId, values: TransformValues = {}): void {
  const state = currentStateOf(world)
  if (!moveQuickly(state, eid, values)) addInFull(state, eid, values)
}

function addInFull(state: TransformState, eid: EntityId, values: TransformValues): void {
  const { position, scale, parent } = values
  requireEntity(state.entities, eid)
  const newPosition =
    position !== undefined && readWithDepth(state, eid, 'position', position, Id.Translation, positionList)
  const newRotation = readRotation(eid, values)
  const oldScale = state.entities.has(eid, Id.Scale) ? Id.Scale : Id.NonUniformScale
  const newScale =
    scale !== undefined &&
    (typeof scale === 'number'
      ? uniformScale.fill(scale)
      : readWithDepth(state, eid, 'scale', scale, oldScale, scaleList))
  if (parent !== undefined && parent !== null) checkParent(state, eid, parent)

  if (newPosition) assignPlain(state, eid, Id.Translation, newPosition)
  else state.entities.add(eid, Id.Translation)
  if (newRotation) assignRotation(state, eid, newRotation, values.rotation ? undefined : values.angle)
  else state.entities.add(eid, Id.Rotation)
  if (newScale) assignScale(state, eid, newScale)
  if (parent !== undefined) reparent(state, eid, parent ?? 0)
  state.entities.add(eid, Id.LocalToWorld)
  finishEdit(state)
  warnOfUnknownOptions(state.settings, values, KNOWN_VALUES)
}
