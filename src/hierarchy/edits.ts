// The one path by which `set`, the serializers and the helpers write a component.
import type { EntityId } from 'bitecs'
import type { ReadonlyQuat } from 'gl-matrix'
import { eulerOrderOf, lowestBit } from '../components/catalog.js'
import { dropComponent, ensureComponent, maskOf } from '../ecs/entities.js'
import { Id, Stage } from '../components/ids.js'
import { mark, touch } from './pending-edits.js'
import { isPrefab, noteInitialised } from '../ecs/prefabs.js'
import { selectInputs } from '../components/rules.js'
import type { TransformState } from '../world/state.js'
import { writeValue } from '../memory/values.js'
import { quaternionToEuler } from '../maths/euler.js'
import { newVector } from '../maths/scratch.js'
import { assignParent, noticeParent } from './parenting.js'

/** Writes a component that the entity has, with what must come before and after, but does not mark the entity. */
export function overwrite(state: TransformState, eid: EntityId, id: Id, value: ArrayLike<number>): void {
  if (isPrefab(state, eid)) noteInitialised(state, eid, id)
  else if (id === Id.Parent) return assignParent(state, eid, value[0])
  else if (id === Id.LocalToWorld || id === Id.PreviousParent) touch(state, eid)
  // A change of parent that is noticed later would reset the value.
  else if (id === Id.ParentScaleInverse) noticeParent(state, eid)
  writeValue(state.storage, id, eid, value)
}

/** Adds the component if need be, writes it, and marks the entity. */
export function assign(state: TransformState, eid: EntityId, id: Id, value: ArrayLike<number>): void {
  ensureComponent(state, eid, id)
  overwrite(state, eid, id, value)
  mark(state, eid)
}

const angles = newVector()

/** Writes a rotation to the entity's source of truth: its Euler angles where it has them, or else Rotation. */
export function assignRotation(state: TransformState, eid: EntityId, rotation: ReadonlyQuat): void {
  assign(state, eid, Id.Rotation, rotation)
  const euler = selectInputs(Stage.RotationEuler, maskOf(state, eid))
  if (euler) assign(state, eid, lowestBit(euler), quaternionToEuler(angles, rotation, eulerOrderOf(lowestBit(euler))))
}

/** Gives the entity Scale for one number or NonUniformScale for three, and takes the other away. */
export function assignScale(state: TransformState, eid: EntityId, scale: ArrayLike<number>): void {
  const isUniform = scale.length === 1
  dropComponent(state, eid, isUniform ? Id.NonUniformScale : Id.Scale)
  assign(state, eid, isUniform ? Id.Scale : Id.NonUniformScale, scale)
}
