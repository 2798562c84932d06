// The setters' quick way, for plain entities under plain parents. Where anything is unusual, such as a parent that is
// nearly flat, these change nothing and return false, and the general way decides.
import type { EntityId } from 'bitecs'
import { has } from '../components/catalog.js'
import { Id } from '../components/ids.js'
import { isOverridden } from '../components/write-group-queries.js'
import { assign, type EditingParts } from '../hierarchy/edits.js'
import { newMatrix, newQuaternion, newVector } from '../maths/scratch.js'
import { turnTo } from './local-edits.js'
import { At, plainReaderOf, type PlainReader } from './plain.js'

/** Of a volume or an area, relative to what its edges could span. Below this, the general way takes over. */
const NEARLY_FLAT = 1e-3
/** Inverses of smaller or larger volumes may not fit a float32. */
const [LEAST_VOLUME, MOST_VOLUME] = [1e-18, 1e18]

/** The world matrix of the parent of the entity that `beginPlainEdit` has passed. */
export const plainParent = newMatrix()
const [forward, upward, origin] = [newVector(), newVector(), newVector()]
const rotation = newQuaternion()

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

/** Takes a direction from the world to the parent's space. Returns false if that is nearly flat. */
function toParent(out: Float64Array, direction: Float64Array): boolean {
  const m = plainParent
  // prettier-ignore
  const
    ax = m[5] * m[10] - m[6] * m[9], ay = m[6] * m[8] - m[4] * m[10], az = m[4] * m[9] - m[5] * m[8],
    bx = m[9] * m[2] - m[10] * m[1], by = m[10] * m[0] - m[8] * m[2], bz = m[8] * m[1] - m[9] * m[0],
    cx = m[1] * m[6] - m[2] * m[5], cy = m[2] * m[4] - m[0] * m[6], cz = m[0] * m[5] - m[1] * m[4],
    x = direction[0], y = direction[1], z = direction[2]
  const volume = m[0] * ax + m[1] * ay + m[2] * az
  const size = Math.abs(volume)
  const span =
    (m[0] * m[0] + m[1] * m[1] + m[2] * m[2]) *
    (m[4] * m[4] + m[5] * m[5] + m[6] * m[6]) *
    (m[8] * m[8] + m[9] * m[9] + m[10] * m[10])
  out[0] = (ax * x + ay * y + az * z) / volume
  out[1] = (bx * x + by * y + bz * z) / volume
  out[2] = (cx * x + cy * y + cz * z) / volume
  return size > LEAST_VOLUME && size < MOST_VOLUME && size * size > NEARLY_FLAT * NEARLY_FLAT * span
}

export function placePlain(state: EditingParts, eid: EntityId, point: Float64Array): boolean {
  if (!beginPlainEdit(state, eid, Id.Translation)) return false
  for (let axis = 0; axis < 3; axis++) origin[axis] = point[axis] - plainParent[12 + axis]
  if (!toParent(origin, origin)) return false
  assign(state, eid, Id.Translation, origin)
  return true
}

/** Leaves in `rotation` the one that takes +Z along `forward`, and +Y towards `upward`, unless they nearly coincide. */
function findRotation(): boolean {
  const length = Math.sqrt(forward[0] * forward[0] + forward[1] * forward[1] + forward[2] * forward[2])
  // prettier-ignore
  const
    zx = forward[0] / length, zy = forward[1] / length, zz = forward[2] / length,
    ax = upward[1] * zz - upward[2] * zy, ay = upward[2] * zx - upward[0] * zz, az = upward[0] * zy - upward[1] * zx
  const area = Math.sqrt(ax * ax + ay * ay + az * az)
  const most = upward[0] * upward[0] + upward[1] * upward[1] + upward[2] * upward[2]
  if (!(area * area > NEARLY_FLAT * NEARLY_FLAT * most)) return false
  // prettier-ignore
  const
    xx = ax / area, xy = ay / area, xz = az / area,
    yx = zy * xz - zz * xy, yy = zz * xx - zx * xz, yz = zx * xy - zy * xx
  // Each branch gives the quaternion times its largest part, which keeps it accurate.
  if (xx + yy + zz > 0) {
    rotation[0] = yz - zy
    rotation[1] = zx - xz
    rotation[2] = xy - yx
    rotation[3] = 1 + xx + yy + zz
  } else if (xx > yy && xx > zz) {
    rotation[0] = 1 + xx - yy - zz
    rotation[1] = xy + yx
    rotation[2] = zx + xz
    rotation[3] = yz - zy
  } else if (yy > zz) {
    rotation[0] = xy + yx
    rotation[1] = 1 - xx + yy - zz
    rotation[2] = yz + zy
    rotation[3] = zx - xz
  } else {
    rotation[0] = zx + xz
    rotation[1] = yz + zy
    rotation[2] = 1 - xx - yy + zz
    rotation[3] = xy - yx
  }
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
  if (!toParent(forward, ahead) || !toParent(upward, up) || !findRotation()) return false
  let along = 0
  let squares = 0
  for (let field = 0; field < 4; field++) {
    along += rotation[field] * local[At.Rotation + field]
    squares += rotation[field] * rotation[field]
  }
  const factor = (along < 0 ? -1 : 1) / Math.sqrt(squares)
  for (let field = 0; field < 4; field++) rotation[field] *= factor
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
