import type { EntityId, World } from 'bitecs'
import type { ReadonlyQuat, ReadonlyVec3 } from 'gl-matrix'
import { Id } from '../components/ids.js'
import { requireEntity } from '../ecs/checks.js'
import { requireNumbers } from '../errors/errors.js'
import { assign, assignRotation, assignScale } from './edits.js'
import { currentStateOf, finishEdit } from './helper-call.js'
import { checkParent, reparent } from './reparent.js'

/** Local values for `addTransform`. What is left out stays as it is, or starts at identity. */
export interface TransformValues {
  position?: ReadonlyVec3
  /** A quaternion: x, y, z, w. */
  rotation?: ReadonlyQuat
  /** A number gives `Scale`, and a vector `NonUniformScale`. */
  scale?: number | ReadonlyVec3
  parent?: EntityId | null
}

/** Gives an entity `Translation`, `Rotation` and `LocalToWorld`, and a scale and a parent if they are named. */
export function addTransform(world: World, eid: EntityId, values: TransformValues = {}): void {
  const state = currentStateOf(world)
  const { position, rotation, scale, parent } = values
  requireEntity(state.entities, eid)
  if (position !== undefined) requireNumbers(eid, 'position', position, 3, false)
  if (rotation !== undefined) requireNumbers(eid, 'rotation', rotation, 4, false)
  if (scale !== undefined && typeof scale !== 'number') requireNumbers(eid, 'scale', scale, 3, false)
  if (parent !== undefined && parent !== null) checkParent(state, eid, parent)

  if (position) assign(state, eid, Id.Translation, position)
  else state.entities.add(eid, Id.Translation)
  if (rotation) assignRotation(state, eid, rotation)
  else state.entities.add(eid, Id.Rotation)
  if (scale !== undefined) assignScale(state, eid, typeof scale === 'number' ? [scale] : scale)
  if (parent !== undefined) reparent(state, eid, parent ?? 0)
  state.entities.add(eid, Id.LocalToWorld)
  finishEdit(state)
}
