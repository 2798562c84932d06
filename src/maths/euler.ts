import { mat3, quat, type ReadonlyQuat } from 'gl-matrix'
import type { EulerOrder } from '../components/types.js'

const axisOf = (order: EulerOrder, step: number): number => order.charCodeAt(step) - 'X'.charCodeAt(0)

const quaternion = new Float64Array(4)
const rotation = new Float64Array(9)

/** The first letter of `order` is applied first, about fixed axes. */
export function eulerToQuaternion(out: Float64Array, angles: ArrayLike<number>, order: EulerOrder): Float64Array {
  quat.identity(out)
  for (let step = 0; step < 3; step++) {
    const axis = axisOf(order, step)
    quaternion[0] = quaternion[1] = quaternion[2] = 0
    quaternion[axis] = Math.sin(angles[axis] / 2)
    quaternion[3] = Math.cos(angles[axis] / 2)
    quat.multiply(out, quaternion, out)
  }
  return out
}

export function quaternionToEuler(out: Float64Array, from: ReadonlyQuat, order: EulerOrder): Float64Array {
  const m = mat3.fromQuat(rotation, quat.normalize(quaternion, from))
  const i = axisOf(order, 0)
  const j = axisOf(order, 1)
  const k = axisOf(order, 2)
  const parity = j === (i + 1) % 3 ? 1 : -1
  const first = Math.atan2(parity * m[3 * j + k], m[3 * k + k])
  const sine = parity * Math.sin(first)
  const cosine = Math.cos(first)
  out[i] = first
  out[j] = Math.atan2(-parity * m[3 * i + k], Math.hypot(m[3 * i + i], m[3 * i + j]))
  // From what the first angle leaves over, which stays right in gimbal lock, where the first is arbitrary.
  out[k] = parity * Math.atan2(sine * m[3 * k + i] - cosine * m[3 * j + i], cosine * m[3 * j + j] - sine * m[3 * k + j])
  return out
}
