// The setters' quick way, for plain entities under plain parents. Where anything is unusual, such as a parent that is
// nearly flat, these change nothing and return false, and the general way decides.
import type { EntityId } from 'bitecs'
import { has } from '../components/catalog.js'
import { Id } from '../components/ids.js'
import { isOverridden } from '../components/write-group-queries.js'
import { assignPlain, type EditingParts } from '../hierarchy/edits.js'
import { findLookRotation } from '../maths/look-rotation.js'
import { newMatrix, newQuaternion, newVector } from '../maths/scratch.js'
import { turnTo } from './local-edits.js'
import { At, plainReaderOf, type PlainReader } from './plain.js'

/** Of a volume, relative to what its edges could span. Below this, the general way takes over. */
const NEARLY_FLAT = 1e-3
/** Inverses of smaller or larger volumes may not fit a float32. */
const LEAST_VOLUME = 1e-18
const MOST_VOLUME = 1e18

/** The world matrix of the parent of the entity that `beginPlainEdit` has passed. */
export const plainParent = newMatrix()
const [forward, upward, origin] = [newVector(), newVector(), newVector()]
const rotation = newQuaternion()
const inverse = new Float64Array(9)

/** Gives the reader, with the entity selected, if `id` is the user's to write and the quick way is open. */
export function beginPlainEdit(state: EditingParts, eid: EntityId, id: Id): PlainReader | undefined {
  const reader = plainReaderOf(state)
  if (state.features.motion?.isBlending(eid) || !reader.select(eid)) return undefined
  const { reads, parent } = reader
  if (!has(reads, id) || isOverridden(state, eid, reads)) return undefined
  if (!reader.findMatrix(parent, plainParent)) return undefined
  reader.reads = reads
  return reader
}

/** Leaves in `inverse` the rows of what undoes the parent's axes. Returns false if those are nearly flat. */
function invertParent(): boolean {
  // prettier-ignore
  const
    xx = plainParent[0], xy = plainParent[1], xz = plainParent[2],
    yx = plainParent[4], yy = plainParent[5], yz = plainParent[6],
    zx = plainParent[8], zy = plainParent[9], zz = plainParent[10]
  const volume = xx * (yy * zz - yz * zy) + xy * (yz * zx - yx * zz) + xz * (yx * zy - yy * zx)
  const factor = 1 / volume
  inverse[0] = (yy * zz - yz * zy) * factor
  inverse[1] = (yz * zx - yx * zz) * factor
  inverse[2] = (yx * zy - yy * zx) * factor
  inverse[3] = (zy * xz - zz * xy) * factor
  inverse[4] = (zz * xx - zx * xz) * factor
  inverse[5] = (zx * xy - zy * xx) * factor
  inverse[6] = (xy * yz - xz * yy) * factor
  inverse[7] = (xz * yx - xx * yz) * factor
  inverse[8] = (xx * yy - xy * yx) * factor
  const size = Math.abs(volume)
  const span = (xx * xx + xy * xy + xz * xz) * (yx * yx + yy * yy + yz * yz) * (zx * zx + zy * zy + zz * zz)
  return size > LEAST_VOLUME && size < MOST_VOLUME && size * size > NEARLY_FLAT * NEARLY_FLAT * span
}

function toParent(out: Float64Array, direction: Float64Array): void {
  // prettier-ignore
  const x = direction[0], y = direction[1], z = direction[2]
  out[0] = inverse[0] * x + inverse[1] * y + inverse[2] * z
  out[1] = inverse[3] * x + inverse[4] * y + inverse[5] * z
  out[2] = inverse[6] * x + inverse[7] * y + inverse[8] * z
}

export function placePlain(state: EditingParts, eid: EntityId, point: Float64Array): boolean {
  if (!beginPlainEdit(state, eid, Id.Translation)) return false
  for (let axis = 0; axis < 3; axis++) origin[axis] = point[axis] - plainParent[12 + axis]
  if (!invertParent()) return false
  toParent(origin, origin)
  assignPlain(state, eid, Id.Translation, origin)
  return true
}

/** Aims the Z axis of the entity that `beginPlainEdit` has passed along `ahead`, and its Y axis towards `up`. */
export function orientPlain(
  state: EditingParts,
  reader: PlainReader,
  eid: EntityId,
  ahead: Float64Array,
  up: Float64Array,
): boolean {
  const { local } = reader
  reader.load(eid)
  if (!(local[At.Scale + 1] >= 0 && local[At.Scale + 2] >= 0)) return false
  if (!invertParent()) return false
  toParent(forward, ahead)
  toParent(upward, up)
  if (!findLookRotation(rotation, forward, upward)) return false
  let along = 0
  for (let field = 0; field < 4; field++) along += rotation[field] * local[At.Rotation + field]
  if (along < 0) for (let field = 0; field < 4; field++) rotation[field] *= -1
  turnTo(state, eid, rotation)
  return true
}

/** Leaves in `out` the way from the origin of the entity that `beginPlainEdit` has passed to a point in the world. */
export function findWayTo(out: Float64Array, reader: PlainReader, eid: EntityId, point: Float64Array): void {
  const m = plainParent
  const { local } = reader
  reader.loadPosition(eid)
  for (let axis = 0; axis < 3; axis++) {
    out[axis] = point[axis] - (m[axis] * local[0] + m[4 + axis] * local[1] + m[8 + axis] * local[2] + m[12 + axis])
  }
}
