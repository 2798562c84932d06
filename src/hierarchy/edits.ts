// The one path by which `set`, the serializers and the helpers write a component. End with `finishEdit`.
import type { EntityId } from 'bitecs'
import type { ReadonlyQuat } from 'gl-matrix'
import { eulerOrderOf } from '../components/catalog.js'
import { Id } from '../components/ids.js'
import { eulerOwnerOf } from '../components/rules.js'
import { quaternionToEuler } from '../maths/euler.js'
import { newVector } from '../maths/scratch.js'
import { writeValue } from '../memory/values.js'
import type { Parts } from '../world/state.js'

/** What reading a transform takes. Reading may take in a raw write to `Parent.value`. */
export type ReadingParts = Parts<'entities' | 'storage' | 'parenting' | 'plans' | 'features'>
export type EditingParts = ReadingParts & Parts<'tree' | 'edits'>

/** Writes a component that the entity has, with what must come before and after, but does not mark the entity. */
export function overwrite(parts: EditingParts, eid: EntityId, id: Id, value: ArrayLike<number>): void {
  if (id === Id.Parent) return parts.parenting.assign(eid, value[0])
  if (id === Id.LocalToWorld || id === Id.PreviousParent) parts.edits.requestPlan(eid)
  // A change of parent that is found later would reset the value.
  if (id === Id.ParentScaleInverse) parts.parenting.readParent(eid)
  writeValue(parts.storage, id, eid, value)
  parts.features.notify('written', eid, id)
}

/** Adds the component if need be, writes it, and marks the entity. */
export function assign(parts: EditingParts, eid: EntityId, id: Id, value: ArrayLike<number>): void {
  parts.entities.add(eid, id)
  overwrite(parts, eid, id, value)
  parts.edits.markChanged(eid)
}

const angles = newVector()

/** Writes a rotation to the entity's source of truth: its Euler angles where it has them, or else Rotation. */
export function assignRotation(parts: EditingParts, eid: EntityId, rotation: ReadonlyQuat): void {
  assign(parts, eid, Id.Rotation, rotation)
  const euler = eulerOwnerOf(parts.entities.mask[eid], Id.Rotation)
  if (euler) assign(parts, eid, euler, quaternionToEuler(angles, rotation, eulerOrderOf(euler)))
}

/** Gives the entity Scale for one number or NonUniformScale for three, and takes the other away. */
export function assignScale(parts: EditingParts, eid: EntityId, scale: ArrayLike<number>): void {
  const isUniform = scale.length === 1
  parts.entities.remove(eid, isUniform ? Id.NonUniformScale : Id.Scale)
  assign(parts, eid, isUniform ? Id.Scale : Id.NonUniformScale, scale)
}
