// A track's exact value at any time, which baking fits its polynomials to.
import { quat } from 'gl-matrix'
import { newQuaternion } from '../../maths/scratch.js'
import { widthOf, type Track } from './clip.js'

/** Closer than this, slerp divides by too small a sine, and a normalised straight line is as good. */
const NEARLY_PARALLEL = 0.9995

/** One number of a track, or a whole quaternion. */
export interface Curve {
  readonly track: Track
  /** Where it starts in each of the track's values. */
  readonly field: number
  readonly fields: 1 | 4
}

const from = newQuaternion()
const to = newQuaternion()

/** The last key at or before `time`, or −1. */
export function findKey(times: ArrayLike<number>, time: number): number {
  let [low, high] = [-1, times.length]
  while (high - low > 1) {
    const middle = (low + high) >> 1
    if (times[middle] <= time) low = middle
    else high = middle
  }
  return low
}

/** `part` is −1 for a cubic key's in-tangent, 0 for its value and 1 for its out-tangent. */
function keyValue({ track, field }: Curve, key: number, offset: number, part = 0): number {
  const index = track.interpolation === 'cubic' ? 3 * key + 1 + part : key
  return track.values[index * widthOf(track) + field + offset]
}

/** The value at `time` on the stretch that follows `key`, so that a step can be read from either side. */
export function evaluateCurve(curve: Curve, key: number, time: number, out: Float64Array): Float64Array {
  const { times, interpolation } = curve.track
  const isHeld = key < 0 || key === times.length - 1 || interpolation === 'step'
  for (let at = 0; at < curve.fields; at++) {
    out[at] = from[at] = keyValue(curve, Math.max(key, 0), at)
    if (!isHeld) to[at] = keyValue(curve, key + 1, at)
  }
  if (isHeld) return out
  const length = times[key + 1] - times[key]
  const u = (time - times[key]) / length
  if (interpolation === 'cubic') {
    for (let at = 0; at < curve.fields; at++) {
      const tangents = (1 - u) * keyValue(curve, key, at, 1) - u * keyValue(curve, key + 1, at, -1)
      out[at] += u * u * (3 - 2 * u) * (to[at] - from[at]) + u * (1 - u) * length * tangents
    }
    if (curve.fields === 4) quat.normalize(out, out)
  } else if (curve.fields === 1) {
    out[0] += u * (to[0] - from[0])
  } else if (!quat.exactEquals(from, to)) {
    quat.slerp(out, from, to, u)
    if (Math.abs(quat.dot(from, to)) >= NEARLY_PARALLEL) quat.normalize(out, out)
  }
  return out
}

/** How many terms a polynomial needs in order to follow the curve between two keys. */
export function termsOf(curve: Curve): 1 | 2 | 4 {
  const { times, interpolation } = curve.track
  const isFlat = (key: number, at: number): boolean =>
    keyValue(curve, key, at) === keyValue(curve, 0, at) &&
    (interpolation !== 'cubic' || (keyValue(curve, key, at, -1) === 0 && keyValue(curve, key, at, 1) === 0))
  let isConstant = true
  for (let at = 0; at < curve.fields; at++) isConstant &&= times.every((_, key) => isFlat(key, at))
  if (isConstant) return 1
  return interpolation === 'cubic' || (curve.fields === 4 && interpolation === 'linear') ? 4 : 2
}
