// The one path by which `set`, the serializers and the helpers write a component. End with `finishEdit`.
import type { EntityId } from 'bitecs'
import { eulerOrderOf, has } from '../components/catalog.js'
import { Id } from '../components/ids.js'
import { eulerOwnerOf } from '../components/rules.js'
import { quaternionToEuler } from '../maths/euler.js'
import { newVector } from '../maths/scratch.js'
import { acceptValue, readValue, writeValue } from '../memory/values.js'
import type { Parts } from '../world/state.js'

/** What reading a transform takes. Reading may take in a raw write to `Parent.value`. */
export type ReadingParts = Parts<'entities' | 'storage' | 'parenting' | 'plans' | 'features' | 'edits'>
export type EditingParts = ReadingParts & Parts<'tree' | 'notices'>

/** A mark alone would not have a system correct a write to these, so the entity is planned again. */
const REPLANNED_WHEN_WRITTEN =
  (1 << Id.LocalToWorld) | (1 << Id.PreviousParent) | (1 << Id.CompositeScale) | (1 << Id.ParentScaleInverse)

/** A component's value. Between an interpolated entity's steps, that is the true one rather than the one shown. */
export function readTrueValue(
  { storage, features }: Parts<'storage' | 'features'>,
  id: Id,
  eid: EntityId,
  out: Float64Array,
): Float64Array {
  readValue(storage, id, eid, out)
  features.motion?.correct(eid, id, out)
  return out
}

/** Writes a component that the entity has, with what must come before and after, but does not mark the entity. */
export function overwrite(parts: EditingParts, eid: EntityId, id: Id, value: ArrayLike<number>): void {
  if (id === Id.Parent) return parts.parenting.assign(eid, value[0])
  if (has(REPLANNED_WHEN_WRITTEN, id)) parts.edits.requestPlan(eid)
  // A change of parent that is found later would reset the value.
  if (id === Id.ParentScaleInverse) parts.parenting.readParent(eid)
  writeValue(parts.storage, id, eid, value)
  parts.features.notify('written', eid, id)
}

/** Adds the component if need be, writes it, and marks the entity. */
export function assign(parts: EditingParts, eid: EntityId, id: Id, value: ArrayLike<number>): void {
  parts.entities.add(eid, id)
  overwrite(parts, eid, id, value)
  if (eulerOwnerOf(parts.entities.mask[eid], id)) acceptValue(parts.storage, id, eid)
  parts.edits.markChanged(eid)
}

/** `assign` for Translation or for a Rotation that no Euler angles own, spelled out, as games call it in loops. */
export function assignPlain(parts: EditingParts, eid: EntityId, id: Id, value: Float64Array): void {
  const fields = parts.storage.values[id] as readonly Float32Array[]
  parts.entities.add(eid, id)
  fields[0][eid] = value[0]
  fields[1][eid] = value[1]
  fields[2][eid] = value[2]
  if (id === Id.Rotation) fields[3][eid] = value[3]
  parts.features.notify('written', eid, id)
  parts.edits.markChanged(eid)
}

const angles = newVector()

/**
 * Writes Rotation, and the Euler angles that own it. Unlike `turnTo`, it takes no account of the old angles.
 * Pass `angle` too for a rotation about Z, so that its whole turns are kept.
 */
export function assignRotation(parts: EditingParts, eid: EntityId, rotation: Float64Array, angle?: number): void {
  const euler = eulerOwnerOf(parts.entities.mask[eid], Id.Rotation)
  if (!euler) return assignPlain(parts, eid, Id.Rotation, rotation)
  assign(parts, eid, Id.Rotation, rotation)
  if (angle) {
    angles[0] = angles[1] = 0
    angles[2] = angle
  } else {
    quaternionToEuler(angles, rotation, eulerOrderOf(euler))
  }
  assign(parts, eid, euler, angles)
}

/** Gives the entity Scale for one number or NonUniformScale for three, and takes the other away. */
export function assignScale(parts: EditingParts, eid: EntityId, scale: ArrayLike<number>): void {
  const isUniform = scale.length === 1
  parts.entities.remove(eid, isUniform ? Id.NonUniformScale : Id.Scale)
  assign(parts, eid, isUniform ? Id.Scale : Id.NonUniformScale, scale)
}
