// Splits the rows on which a cubic would stray from a rotation.
import { newQuaternion } from '../../maths/scratch.js'
import { fit } from './bake.js'
import type { Curve } from './curves.js'
import type { PlannedBlock } from './plan-blocks.js'

/** A fitted quaternion may be this far from the true one. Where it is further, its row is halved. */
const FIT_TOLERANCE = 1e-5
/** Over an arc of φ, a cubic strays from slerp by φ⁴ / 1944. */
const LONGEST_ARC = (1944 * FIT_TOLERANCE) ** 0.25
const MAX_HALVINGS = 6

const probe = newQuaternion()
const probed = new Float32Array(64)

/** `ends` are two times with none of the curve's keys between them. */
function fitsWell(curve: Curve, ends: Float32Array): boolean {
  const { times, interpolation } = curve.track
  curve.time = ends[0]
  const { key } = curve.findKey()
  if (key < 0 || key === times.length - 1) return true
  if (interpolation === 'linear') {
    const arc = Math.acos(Math.min(Math.abs(curve.cosineAfter(key)), 1))
    return arc * (ends[1] - ends[0]) <= LONGEST_ARC * (times[key + 1] - times[key])
  }
  fit(curve, 4, ends, 0, probed, 0)
  // A cubic through four even samples strays most near the ends.
  for (let u = 0.125; u < 1; u += 0.75) {
    curve.time = ends[0] + u * (ends[1] - ends[0])
    curve.evaluate(probe)
    for (let field = 0, at = 0; field < 4; field++, at += 16) {
      const fitted = probed[at] + u * (probed[at + 4] + u * (probed[at + 8] + u * probed[at + 12]))
      if (Math.abs(fitted - probe[field]) > FIT_TOLERANCE) return false
    }
  }
  return true
}

function mayNeedMoreRows(curve: Curve): boolean {
  const { times, interpolation } = curve.track
  const least = Math.cos(LONGEST_ARC)
  if (interpolation !== 'linear') return true
  for (let key = 0; key + 1 < times.length; key++) if (Math.abs(curve.cosineAfter(key)) < least) return true
  return false
}

/** Slerp is no polynomial, so fast rotations need more rows than they have keys. */
export function refine(block: PlannedBlock): PlannedBlock {
  const { curves, terms, times } = block
  if (terms !== 4 || curves[0].fields !== 4) return block
  const fast = curves.filter(mayNeedMoreRows)
  if (fast.length === 0) return block
  const refined = [0]
  const ends = new Float32Array(2)
  const addUpTo = (end: number, halvings: number): void => {
    const start = refined[refined.length - 1]
    const middle = Math.fround((start + end) / 2)
    ends[0] = start
    ends[1] = end
    const mayHalve = halvings < MAX_HALVINGS && start < middle && middle < end
    if (mayHalve && !fast.every((curve) => fitsWell(curve, ends))) {
      addUpTo(middle, halvings + 1)
      addUpTo(end, halvings + 1)
    } else refined.push(end)
  }
  for (let row = 1; row < times.length; row++) addUpTo(times[row], 0)
  return { curves, terms, times: Float32Array.from(refined) }
}
