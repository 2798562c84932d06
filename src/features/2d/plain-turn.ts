// The quick way to turn a plain entity that has only an angle about Z.
import type { EntityId } from 'bitecs'
import { has } from '../../components/catalog.js'
import { Id } from '../../components/ids.js'
import { assign, type EditingParts } from '../../hierarchy/edits.js'
import { finishEdit } from '../../hierarchy/helper-call.js'
import { FULL_CIRCLE } from '../../maths/plane.js'
import { newQuaternion, newVector } from '../../maths/scratch.js'
import { beginPlainEdit, plainParent } from '../../space/plain-edits.js'
import type { PlainReader } from '../../space/plain.js'

const angles = newVector()
const rotation = newQuaternion()

/** Gives the reader, with the entity selected, if the quick way is open. */
export function beginPlainTurn(state: EditingParts, eid: EntityId): PlainReader | undefined {
  const reader = beginPlainEdit(state, eid, Id.RotationEulerXYZ)
  const old = state.storage.values[Id.RotationEulerXYZ]
  const determinant = plainParent[0] * plainParent[5] - plainParent[1] * plainParent[4]
  return reader && old[0][eid] === 0 && old[1][eid] === 0 && Math.abs(determinant) > 0 ? reader : undefined
}

/** Leaves in `change` the shortest turn that lays the entity's +X axis along `direction` in the world. */
export function findPlainTurn(
  state: EditingParts,
  { reads }: PlainReader,
  eid: EntityId,
  direction: Float64Array,
  change: Float64Array,
): void {
  const m = plainParent
  const { values } = state.storage
  const isFlipped = has(reads, Id.Scale)
    ? values[Id.Scale][0][eid] < 0
    : has(reads, Id.NonUniformScale) && values[Id.NonUniformScale][0][eid] < 0
  const isParentFlipped = m[0] * m[5] - m[1] * m[4] < 0
  const sign = isParentFlipped === isFlipped ? 1 : -1
  const x = sign * (m[5] * direction[0] - m[4] * direction[1])
  const y = sign * (m[0] * direction[1] - m[1] * direction[0])
  const turn = Math.atan2(y, x) - values[Id.RotationEulerXYZ][2][eid]
  change[0] = turn - FULL_CIRCLE * Math.round(turn / FULL_CIRCLE)
}

export function finishPlainTurn(state: EditingParts, eid: EntityId, change: Float64Array): void {
  angles[2] = state.storage.values[Id.RotationEulerXYZ][2][eid] + change[0]
  rotation[2] = Math.sin(angles[2] / 2)
  rotation[3] = Math.cos(angles[2] / 2)
  assign(state, eid, Id.Rotation, rotation)
  assign(state, eid, Id.RotationEulerXYZ, angles)
  finishEdit(state)
}
