// Gives an entity what a track needs in order to count, without moving it.
import type { EntityId } from 'bitecs'
import { eulerOrderOf, has, idsIn, NAMES } from '../../components/catalog.js'
import { Id, Stage } from '../../components/ids.js'
import { eulerOwnerOf, eulerStageOf, RULES } from '../../components/rules.js'
import { warnOnce } from '../../errors/notices.js'
import { assign, assignScale, readTrueValue, type EditingParts } from '../../hierarchy/edits.js'
import { eulerToQuaternion, quaternionToEuler } from '../../maths/euler.js'
import { turnToQuaternion } from '../../maths/nearest-euler.js'
import { newQuaternion, newVector } from '../../maths/scratch.js'
import { acceptValue, readValue, writeValue } from '../../memory/values.js'
import { SCALE_PARTS, scaleFormsOf } from '../../space/scale-forms.js'
import type { Parts } from '../../world/state.js'

const angles = newVector()
const rotation = newQuaternion()
const scale = newVector()

/** Brings a quaternion that Euler angles own up to date with them. */
function takeFromEuler(parts: EditingParts, eid: EntityId, id: Id): void {
  const owner = eulerOwnerOf(parts.entities.mask[eid], id)
  if (!owner) return
  assign(parts, eid, id, eulerToQuaternion(rotation, readTrueValue(parts, owner, eid, angles), eulerOrderOf(owner)))
}

/** Writes a quaternion to the Euler angles that own it, as near to the old angles as it can. */
export function giveToEuler({ storage }: Parts<'storage'>, eid: EntityId, id: Id, owner: Id): void {
  turnToQuaternion(readValue(storage, owner, eid, angles), readValue(storage, id, eid, rotation), eulerOrderOf(owner))
  writeValue(storage, owner, eid, angles)
  acceptValue(storage, id, eid)
}

/** Writes a component, and the Euler angles that own it, if any do. */
export function assignTarget(parts: EditingParts, eid: EntityId, id: Id, value: Float64Array): void {
  const owner = eulerOwnerOf(parts.entities.mask[eid], id)
  assign(parts, eid, id, value)
  if (!owner) return
  assign(parts, eid, owner, turnToQuaternion(readTrueValue(parts, owner, eid, angles), value, eulerOrderOf(owner)))
}

export function warnOfLostTarget(parts: Parts<'notices'>, eid: EntityId, id: Id): void {
  const problem = `Entity ${eid} has lost its ${NAMES[id]}, so the clip that drives that has no effect`
  warnOnce(parts, 'lost-target', `${problem}. Stop the clip and play it again.`, [eid])
}

function prepareEuler(parts: EditingParts, eid: EntityId, id: Id, output: Id): void {
  const { entities } = parts
  prepareTarget(parts, eid, output)
  if (eulerOwnerOf(entities.mask[eid], output) === id) return
  for (const rival of idsIn(RULES[eulerStageOf(output)].inputs & ~(1 << id))) entities.remove(eid, rival)
  assign(parts, eid, id, quaternionToEuler(angles, readTrueValue(parts, output, eid, rotation), eulerOrderOf(id)))
}

function prepareScale(parts: EditingParts, eid: EntityId, id: Id): void {
  const rival = id === Id.Scale ? Id.NonUniformScale : Id.Scale
  if (!parts.entities.has(eid, rival)) return
  scale.fill(readTrueValue(parts, parts.entities.has(eid, Id.Scale) ? Id.Scale : rival, eid, scale)[0])
  if (id === Id.Scale) assign(parts, eid, id, scale)
  else assignScale(parts, eid, scale)
}

export function prepareTarget(parts: EditingParts, eid: EntityId, id: Id): void {
  if (has(RULES[Stage.RotationEuler].inputs, id)) return prepareEuler(parts, eid, id, Id.Rotation)
  if (has(RULES[Stage.PostRotationEuler].inputs, id)) return prepareEuler(parts, eid, id, Id.PostRotation)
  if (id === Id.Scale || id === Id.NonUniformScale) prepareScale(parts, eid, id)
  parts.entities.add(eid, id)
  // A stand-in of keepWorld's must stay while the clip needs it.
  if (has(SCALE_PARTS, id)) scaleFormsOf(parts.entities.world).written(eid, id)
  takeFromEuler(parts, eid, id)
  // Pivots and PostRotation count only through their composite.
  if (has(RULES[Stage.TrsToLocalToWorld].inputs, id)) return
  parts.entities.add(eid, has(RULES[Stage.CompositeScale].inputs, id) ? Id.CompositeScale : Id.CompositeRotation)
}
