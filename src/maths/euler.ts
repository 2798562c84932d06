import { mat3, quat, type ReadonlyQuat } from 'gl-matrix'
import type { EulerOrder } from '../components/types.js'

const axisOf = (order: EulerOrder, step: number): number => order.charCodeAt(step) - 'X'.charCodeAt(0)

const quaternion = new Float64Array(4)
const rotation = new Float64Array(9)

/** The first letter of `order` is applied first, about fixed axes. */
export function eulerToQuaternion(out: Float64Array, angles: ArrayLike<number>, order: EulerOrder): Float64Array {
  const i = axisOf(order, 0)
  const j = axisOf(order, 1)
  const k = axisOf(order, 2)
  // The product of the three rotations, multiplied out: the 'js' backend runs this on every entity.
  const parity = j === (i + 1) % 3 ? 1 : -1
  // prettier-ignore
  const
    si = Math.sin(angles[i] / 2), ci = Math.cos(angles[i] / 2),
    sj = Math.sin(angles[j] / 2), cj = Math.cos(angles[j] / 2),
    sk = Math.sin(angles[k] / 2), ck = Math.cos(angles[k] / 2)
  out[i] = si * cj * ck - parity * ci * sj * sk
  out[j] = ci * sj * ck + parity * si * cj * sk
  out[k] = ci * cj * sk - parity * si * sj * ck
  out[3] = ci * cj * ck + parity * si * sj * sk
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
  out[j] = Math.atan2(-parity * m[3 * i + k], Math.sqrt(m[3 * i + i] ** 2 + m[3 * i + j] ** 2))
  // From what the first angle leaves over, which stays right in gimbal lock, where the first is arbitrary.
  out[k] = parity * Math.atan2(sine * m[3 * k + i] - cosine * m[3 * j + i], cosine * m[3 * j + j] - sine * m[3 * k + j])
  return out
}
