// Measures how far a clip moves one node.
import { Id } from '../../components/ids.js'
import { newQuaternion } from '../../maths/scratch.js'
import type { Curve } from './curves.js'
import type { Playback } from './playback.js'
import type { Binding } from './rig.js'

/** By axis. */
type Path = readonly (Curve | undefined)[]

const paths = new WeakMap<Binding, Map<number, Path>>()
const sampled = newQuaternion()
/** The ends of the span of time that `measure` reads, and its result. */
export const span = { from: NaN, to: NaN, length: NaN }

function findPath({ lanes }: Binding, node: number): Path {
  const path: (Curve | undefined)[] = [undefined, undefined, undefined]
  for (const [curve, { channel, field }] of lanes)
    if (channel.node === node && channel.id === Id.Translation) path[field] = curve
  return path
}

/** The curves of a node's Translation. */
export function pathOf(binding: Binding, node: number): Path {
  if (!paths.has(binding)) paths.set(binding, new Map())
  const byNode = paths.get(binding)!
  if (!byNode.has(node)) byNode.set(node, findPath(binding, node))
  return byNode.get(node)!
}

function measure(curve: Curve): void {
  // In float32, as the kernel reads it.
  curve.time = Math.fround(span.to)
  span.length = curve.findKey().evaluate(sampled)[0]
  curve.time = Math.fround(span.from)
  span.length -= curve.findKey().evaluate(sampled)[0]
}

/** Leaves in `span.length` how far a curve went in the last step, or else since its first frame. */
export function measureTravel(curve: Curve, playback: Playback, inLastStep: boolean): void {
  let ofLaps = 0
  span.from = 0
  if (inLastStep && playback.laps !== 0) {
    span.to = playback.duration
    measure(curve)
    ofLaps = playback.laps * span.length
  }
  if (inLastStep) span.from = playback.lastTime
  span.to = playback.time
  measure(curve)
  span.length += ofLaps
}
