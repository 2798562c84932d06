// Clips give one rotation for each joint. These functions put it into whichever components hold the joint's.
import type { EntityId } from 'bitecs'
import { quat } from 'gl-matrix'
import { eulerOrderOf, has } from '../../components/catalog.js'
import { Id } from '../../components/ids.js'
import { eulerOwnerOf } from '../../components/rules.js'
import { assign, readTrueValue, type EditingParts } from '../../hierarchy/edits.js'
import { eulerToQuaternion } from '../../maths/euler.js'
import { turnToQuaternion } from '../../maths/nearest-euler.js'
import { newQuaternion, newVector } from '../../maths/scratch.js'
import type { Storage } from '../../memory/storage.js'
import { acceptValue, readValue, writeValue } from '../../memory/values.js'
import type { Xyz } from '../../maths/vectors.js'
import { otherFactor } from './channels.js'
import type { Product } from './match.js'

/** In each number of a quaternion: what the kernel's float32 may be off by. */
const ROUNDING = 1e-5

/** A joint's rotation before any clip drove it. */
export interface RestRotation {
  /** The factor that clips write, Rotation or PostRotation. The other one stays. */
  readonly receiver: Id
  /** Both factors, and the Euler angles that have owned one. */
  readonly values: ReadonlyMap<Id, Float64Array>
}

/** A joint whose receiver the kernel has given the whole rotation, for `splitRotation` to finish. */
export interface SplitJoint {
  readonly eid: EntityId
  readonly receiver: Id
  /** The Euler angles that own the receiver, or 0. */
  readonly euler: Id
  /** Undoes the other factor. It is missing where a clip drives that too. */
  readonly otherInverse: Float64Array | undefined
  readonly otherEuler: Id
  /** Its clip's values are those of its components, so playing them directly leaves nothing to do. */
  readonly isProduct: boolean
}

const angles = newVector()
const rotation = newQuaternion()
const other = newQuaternion()

export function isSameRotation(a: ArrayLike<number>, b: ArrayLike<number>): boolean {
  const sign = a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3] < 0 ? -1 : 1
  for (let field = 0; field < 4; field++) if (!(Math.abs(a[field] - sign * b[field]) <= ROUNDING)) return false
  return true
}

export function countsPostRotation(mask: number): boolean {
  return has(mask, Id.PostRotation) && has(mask, Id.CompositeRotation)
}

/** Rotation or PostRotation, as the next update will leave it. */
export function readRotation(parts: EditingParts, eid: EntityId, id: Id, out: Float64Array): Float64Array {
  const euler = eulerOwnerOf(parts.entities.mask[eid], id)
  if (!euler) return readTrueValue(parts, id, eid, out)
  return eulerToQuaternion(out, readTrueValue(parts, euler, eid, angles), eulerOrderOf(euler))
}

/** Of the angles that give a rotation: a three.js node's own, or else the smallest. A track on one axis keeps the rest. */
export function anglesFor(value: Float64Array, id: Id, source: unknown): Float64Array {
  const { x = 0, y = 0, z = 0 } = Object((source as { rotation?: unknown }).rotation) as Partial<Xyz>
  const own = Float64Array.of(x, y, z)
  if (isSameRotation(eulerToQuaternion(other, own, eulerOrderOf(id)), value)) return own
  return turnToQuaternion(own.fill(0), value, eulerOrderOf(id))
}

export function plainRestRotation(value: ArrayLike<number>): RestRotation {
  const values = new Map<Id, Float64Array>([
    [Id.Rotation, Float64Array.from(value)],
    [Id.PostRotation, newQuaternion()],
  ])
  return { receiver: Id.Rotation, values }
}

/** The receiver is the one factor that a clip names, or else the one with the angles. `product` is the first clip's. */
export function readRestRotation(parts: EditingParts, eid: EntityId, product: Product | undefined): RestRotation {
  const mask = parts.entities.mask[eid]
  const values = new Map<Id, Float64Array>()
  for (const id of [Id.Rotation, Id.PostRotation]) {
    const counts = id === Id.Rotation || countsPostRotation(mask)
    const euler = counts && eulerOwnerOf(mask, id)
    values.set(id, counts ? readRotation(parts, eid, id, newQuaternion()) : newQuaternion())
    if (euler) values.set(euler, readTrueValue(parts, euler, eid, newVector()))
  }
  const prefersPost =
    product && (!product.fixedRotation || product.someAxes)
      ? !product.factors.get(Id.Rotation)?.fields
      : eulerOwnerOf(mask, Id.PostRotation) && !eulerOwnerOf(mask, Id.Rotation)
  return { receiver: prefersPost && countsPostRotation(mask) ? Id.PostRotation : Id.Rotation, values }
}

/** Puts one factor back, with the Euler angles that own it. */
export function restoreFactor(parts: EditingParts, eid: EntityId, id: Id, { values }: RestRotation): void {
  if (!parts.entities.has(eid, id)) return
  const euler = eulerOwnerOf(parts.entities.mask[eid], id)
  assign(parts, eid, id, values.get(id)!)
  if (!euler) return
  readTrueValue(parts, euler, eid, angles)
  assign(parts, eid, euler, values.get(euler) ?? turnToQuaternion(angles, values.get(id)!, eulerOrderOf(euler)))
}

/** Takes the other factor out of the receiver, and gives what is left to its angles, as near the old ones as it can. */
export function splitRotation(storage: Storage, joint: SplitJoint): void {
  const { eid, receiver, euler, otherEuler } = joint
  let inverse = joint.otherInverse
  if (!inverse) {
    readValue(storage, otherEuler || otherFactor(receiver), eid, other)
    if (otherEuler) eulerToQuaternion(other, other, eulerOrderOf(otherEuler))
    inverse = quat.conjugate(other, other) as Float64Array
  }
  readValue(storage, receiver, eid, rotation)
  if (receiver === Id.Rotation) quat.multiply(rotation, rotation, inverse)
  else quat.multiply(rotation, inverse, rotation)
  writeValue(storage, receiver, eid, rotation)
  if (!euler) return
  acceptValue(storage, receiver, eid)
  // Angles that a clip has just written stay exactly as they are, if they are right.
  const order = eulerOrderOf(euler)
  if (isSameRotation(eulerToQuaternion(other, readValue(storage, euler, eid, angles), order), rotation)) return
  writeValue(storage, euler, eid, turnToQuaternion(angles, rotation, order))
}
