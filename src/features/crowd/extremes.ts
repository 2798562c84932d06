// The largest values that a clip gives each node.
import { Id } from '../../components/ids.js'
import { newQuaternion } from '../../maths/scratch.js'
import { isRotation, MORPH } from '../animation/channels.js'
import { widthOf } from '../animation/clip.js'
import type { Curve } from '../animation/curves.js'
import type { Lane } from '../animation/match.js'
import type { Model } from './model.js'

/** By node, and all 0 or more. */
export interface Extremes {
  /** Three for each node. */
  readonly offsets: Float64Array
  readonly pivots: Float64Array
  readonly scales: Float64Array
  /** Of its morph weights at one time: those over 0, and the size of those under it. */
  readonly weightSums: Float64Array
  readonly negativeSums: Float64Array
}

/** Where a stretch between two keys is looked at. A step still has its old value just before the end. */
const PROBES = [0, 0.25, 0.5, 0.75, 0.999]

const value = newQuaternion()

/** The largest size that a curve's number takes, less `from`. A cubic stays within its Bézier control points. */
function peakOf({ track, field }: Curve, from: number): number {
  const { times, values, interpolation } = track
  const width = widthOf(track)
  const isCubic = interpolation === 'cubic'
  let peak = 0
  for (let key = 0; key < times.length; key++) {
    const at = (isCubic ? 3 * key + 1 : key) * width + field
    const before = isCubic && key > 0 ? (values[at - width] * (times[key] - times[key - 1])) / 3 : 0
    const after = isCubic && key + 1 < times.length ? (values[at + width] * (times[key + 1] - times[key])) / 3 : 0
    const own = values[at] - from
    peak = Math.max(peak, Math.abs(own), Math.abs(own - before), Math.abs(own + after))
  }
  return peak
}

function valueAt(curve: Curve, time: number): number {
  curve.time = time
  return curve.findKey().evaluate(value)[0]
}

function addWeights(
  extremes: Extremes,
  node: number,
  curves: readonly Curve[],
  startOf: (curve: Curve) => number,
): void {
  const lists = new Set(curves.map(({ track }) => track.times))
  const keys = [...new Set([...lists].flatMap((list) => [...list]))].sort((a, b) => a - b)
  const starts = curves.map(startOf)
  const isStraight = curves.every(({ track }) => track.interpolation === 'linear')
  for (const [key, start] of keys.entries()) {
    for (const share of isStraight ? [0] : PROBES) {
      const time = start + share * ((keys[key + 1] ?? start) - start)
      let [over, under] = [0, 0]
      for (const [at, curve] of curves.entries()) {
        const weight = valueAt(curve, time) - starts[at]
        over += Math.max(weight, 0)
        under += Math.max(-weight, 0)
      }
      extremes.weightSums[node] = Math.max(extremes.weightSums[node], over)
      extremes.negativeSums[node] = Math.max(extremes.negativeSums[node], under)
    }
  }
}

/** With `asChanges`, of the changes from the clip's first frame. */
export function extremesOf(
  { nodes: modelNodes }: Model,
  lanes: Iterable<readonly [Curve, Lane]>,
  asChanges = false,
): Extremes {
  const nodes = modelNodes.length
  const [pivots, scales, weightSums, negativeSums] = Array.from({ length: 4 }, () => new Float64Array(nodes))
  const extremes = { offsets: new Float64Array(3 * nodes), pivots, scales, weightSums, negativeSums }
  const startOf = (curve: Curve): number => (asChanges ? valueAt(curve, 0) : 0)
  const morphs = new Map<number, Curve[]>()
  const driven = new Set<string>()
  for (const [curve, { channel, field }] of lanes) {
    const { id, node } = channel
    if (isRotation(id)) continue
    if (id === MORPH) {
      if (!morphs.has(node)) morphs.set(node, [])
      morphs.get(node)!.push(curve)
      driven.add(`${node} ${channel.first + field}`)
      continue
    }
    const peak = peakOf(curve, startOf(curve))
    if (id === Id.Translation) extremes.offsets[3 * node + field] = peak
    else if (id === Id.Scale || id === Id.NonUniformScale) scales[node] = Math.max(scales[node], peak)
    else pivots[node] += peak
  }
  for (const [node, curves] of morphs) addWeights(extremes, node, curves, startOf)
  // What the clip leaves alone stays at rest beside it.
  for (const [node, { weights }] of asChanges ? [] : modelNodes.entries()) {
    for (const [target, weight] of weights.entries())
      if (!driven.has(`${node} ${target}`)) (weight > 0 ? weightSums : negativeSums)[node] += Math.abs(weight)
  }
  return extremes
}
