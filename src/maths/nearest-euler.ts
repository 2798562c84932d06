import type { ReadonlyQuat } from 'gl-matrix'
import type { EulerOrder } from '../components/types.js'
import { quaternionToEuler } from './euler.js'
import { FULL_CIRCLE } from './plane.js'
import { newVector } from './scratch.js'

/** A middle angle whose cosine is under this is a right angle, up to float32 rounding. */
const GIMBAL_LOCK = 1e-6

/** A half turn goes towards 0, or there and back would wind the angles up. */
const TIE = 1e-4

const plain = newVector()
const flipped = newVector()

/** Of the many Euler angles that give a rotation, replaces `angles` with those that are nearest to them. */
export function turnToQuaternion(angles: Float64Array, rotation: ReadonlyQuat, order: EulerOrder): Float64Array {
  const first = 'XYZ'.indexOf(order[0])
  const middle = 'XYZ'.indexOf(order[1])
  const last = 3 - first - middle
  quaternionToEuler(plain, rotation, order)
  if (Math.cos(plain[middle]) < GIMBAL_LOCK && Number.isFinite(angles[first])) {
    // The first and last axes coincide, so the last angle can make up for a first that stays.
    const sign = (middle === (first + 1) % 3) === plain[middle] > 0 ? 1 : -1
    plain[last] += sign * (angles[first] - plain[first])
    plain[first] = angles[first]
  }
  let gain = 0
  for (let axis = 0; axis < 3; axis++) {
    const old = Number.isFinite(angles[axis]) ? angles[axis] - TIE * Math.sign(angles[axis]) : 0
    flipped[axis] = Math.PI + (axis === middle ? -plain[axis] : plain[axis])
    plain[axis] += FULL_CIRCLE * Math.round((old - plain[axis]) / FULL_CIRCLE)
    flipped[axis] += FULL_CIRCLE * Math.round((old - flipped[axis]) / FULL_CIRCLE)
    gain += Math.abs(plain[axis] - old) - Math.abs(flipped[axis] - old)
  }
  for (let axis = 0; axis < 3; axis++) angles[axis] = gain > 0 ? flipped[axis] : plain[axis]
  return angles
}
