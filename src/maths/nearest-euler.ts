import type { ReadonlyQuat } from 'gl-matrix'
import type { EulerOrder } from '../components/types.js'
import { quaternionToEuler } from './euler.js'
import { FULL_CIRCLE } from './plane.js'
import { newVector } from './scratch.js'

/** A middle angle whose cosine is under this is a right angle, up to float32 rounding. */
const GIMBAL_LOCK = 1e-6

/** Has an exact half turn go towards 0. Otherwise, turning there and back would wind the angles up. */
const BIAS_TO_ZERO = 1e-4

const direct = newVector()
const flipped = newVector()

/** Of the many Euler angles that give a rotation, replaces `angles` with those that are nearest to them. */
export function turnToQuaternion(angles: Float64Array, rotation: ReadonlyQuat, order: EulerOrder): Float64Array {
  const first = 'XYZ'.indexOf(order[0])
  const middle = 'XYZ'.indexOf(order[1])
  const last = 3 - first - middle
  quaternionToEuler(direct, rotation, order)
  if (Math.cos(direct[middle]) < GIMBAL_LOCK && Number.isFinite(angles[first])) {
    // The first and last axes coincide, so the last angle can make up for a first that stays.
    const sign = (middle === (first + 1) % 3) === direct[middle] > 0 ? 1 : -1
    direct[last] += sign * (angles[first] - direct[first])
    direct[first] = angles[first]
  }
  let gain = 0
  for (let axis = 0; axis < 3; axis++) {
    const old = Number.isFinite(angles[axis]) ? angles[axis] - BIAS_TO_ZERO * Math.sign(angles[axis]) : 0
    flipped[axis] = Math.PI + (axis === middle ? -direct[axis] : direct[axis])
    direct[axis] += FULL_CIRCLE * Math.round((old - direct[axis]) / FULL_CIRCLE)
    flipped[axis] += FULL_CIRCLE * Math.round((old - flipped[axis]) / FULL_CIRCLE)
    gain += Math.abs(direct[axis] - old) - Math.abs(flipped[axis] - old)
  }
  for (let axis = 0; axis < 3; axis++) angles[axis] = gain > 0 ? flipped[axis] : direct[axis]
  return angles
}
