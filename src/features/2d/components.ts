import type { EntityId } from 'bitecs'
import { has, lowestBit } from '../../components/catalog.js'
import { Id, Stage } from '../../components/ids.js'
import { RULES } from '../../components/rules.js'
import { assign, assignScale, readTrueValue, type EditingParts } from '../../hierarchy/edits.js'
import { turnToQuaternion } from '../../maths/nearest-euler.js'
import { newQuaternion, newVector } from '../../maths/scratch.js'
import { currentValues } from '../../space/current-values.js'

const rotation = newQuaternion()
const vector = newVector()

function giveAngles(parts: EditingParts, eid: EntityId): void {
  const { entities } = parts
  entities.add(eid, Id.Rotation)
  if (entities.has(eid, Id.RotationEulerXYZ)) return
  rotation.set(currentValues(parts).focus(eid).read(Id.Rotation))
  const rivals = entities.mask[eid] & RULES[Stage.RotationEuler].inputs
  // Angles of another order pass their whole turns on.
  if (rivals) readTrueValue(parts, lowestBit(rivals), eid, vector)
  else {
    vector[0] = vector[1] = 0
    // A quaternion and its negative are one rotation. The one with w ≥ 0 gives an angle from −π to π.
    vector[2] = 2 * Math.atan2(rotation[3] < 0 ? -rotation[2] : rotation[2], Math.abs(rotation[3]))
  }
  for (let rest = rivals; rest; rest &= rest - 1) entities.remove(eid, lowestBit(rest))
  assign(parts, eid, Id.RotationEulerXYZ, turnToQuaternion(vector, rotation, 'XYZ'))
}

/** Whether the entity's scale is a matrix of the user's, as under skew. A scale component would overwrite it. */
export function hasScaleMatrix({ entities }: EditingParts, eid: EntityId): boolean {
  const mask = entities.mask[eid]
  return has(mask, Id.CompositeScale) && !(mask & RULES[Stage.CompositeScale].inputs)
}

/** Gives the entity the components that a 2D game writes to, with the values that its own had. */
export function giveComponents2d(parts: EditingParts, eid: EntityId): void {
  const { entities } = parts
  entities.add(eid, Id.Translation)
  giveAngles(parts, eid)
  if (entities.has(eid, Id.Scale)) assignScale(parts, eid, vector.fill(readTrueValue(parts, Id.Scale, eid, vector)[0]))
  else if (!hasScaleMatrix(parts, eid)) entities.add(eid, Id.NonUniformScale)
}
