// How far a model can reach from its origin. Lengths are added up along each chain of nodes, so the result holds for
// any rotations, and so for any blend of the clips too.

import { Vector3, type Matrix4, type Mesh } from 'three'
import { isQuaternion, widthOf, type Clip, type Track } from '../../../features/animation/clip.js'
import { NodeFinder } from '../../../features/animation/node-finder.js'
import { forEachInfluence, localMatrixOf, type ModelLayout } from './model.js'

/** The most that a matrix lengthens any vector, or a little more under shear. */
function stretchOf(matrix: Matrix4): number {
  const axes = [0, 1, 2].map((axis) => new Vector3().setFromMatrixColumn(matrix, axis))
  return Math.sqrt(Math.max(...axes.map((axis) => axes.reduce((sum, other) => sum + Math.abs(axis.dot(other)), 0))))
}

/** The largest size that any of the track's numbers takes, by field. */
function peaksOf(track: Track): number[] {
  const { times, values, interpolation } = track
  const width = widthOf(track)
  const peaks = new Array<number>(width).fill(0)
  for (let key = 0; key < times.length; key++) {
    for (let field = 0; field < width; field++) {
      const isCubic = interpolation === 'cubic'
      const at = (isCubic ? 3 * key + 1 : key) * width + field
      // A cubic stays within its Bézier control points.
      const before = isCubic ? (values[at - width] * (times[key] - (times[key - 1] ?? times[key]))) / 3 : 0
      const after = isCubic ? (values[at + width] * ((times[key + 1] ?? times[key]) - times[key])) / 3 : 0
      peaks[field] = Math.max(
        peaks[field],
        Math.abs(values[at]),
        Math.abs(values[at] - before),
        Math.abs(values[at] + after),
      )
    }
  }
  return peaks
}

interface Extremes {
  readonly offset: number[]
  scale: number
  morphWeight: number
}

function findExtremes({ nodes }: ModelLayout, clips: readonly Clip[]): Extremes[] {
  const extremes = nodes.map((node): Extremes => {
    const local = localMatrixOf(node)
    const weights = (node as Mesh).morphTargetInfluences ?? []
    const offset = local.elements.slice(12, 15).map(Math.abs)
    return { offset, scale: stretchOf(local), morphWeight: Math.max(1, ...weights.map(Math.abs)) }
  })
  const finder = new NodeFinder(nodes)
  for (const track of clips.flatMap(({ tracks }) => tracks)) {
    const node = extremes[finder.find(track.target) ?? -1]
    if (!node || isQuaternion(track)) continue
    peaksOf(track).forEach((peak, field) => {
      const axis = Number(track.field ?? field)
      if (track.component === 'Translation') node.offset[axis] = Math.max(node.offset[axis], peak)
      if (track.component === 'NonUniformScale') node.scale = Math.max(node.scale, peak)
      if (track.component === 'MorphWeights') node.morphWeight = Math.max(node.morphWeight, peak)
    })
  }
  return extremes
}

export function findReach(layout: ModelLayout, clips: readonly Clip[]): number {
  const { nodes, parents, slots, parts } = layout
  const extremes = findExtremes(layout, clips)
  const stretches = slots.map(({ inverseBind }) => stretchOf(inverseBind))
  const reaches = nodes.map(() => 0)
  const point = new Vector3()
  for (const part of parts) {
    const { position } = part.geometry.attributes
    const { count = 0, deltas = [] } = part.morphs ?? {}
    for (let vertex = 0; vertex < position.count; vertex++) {
      let morphed = 0
      for (let target = 0; target < count; target++)
        morphed += point.fromArray(deltas, 8 * (vertex * count + target)).length()
      forEachInfluence(part, vertex, (slot) => {
        const { node, inverseBind } = slots[slot]
        const distance = point.fromBufferAttribute(position, vertex).applyMatrix4(inverseBind).length()
        reaches[node] = Math.max(
          reaches[node],
          distance + morphed * extremes[part.node].morphWeight * stretches[slot] || 0,
        )
      })
    }
  }
  let reach = 0
  for (let node = nodes.length - 1; node >= 0; node--) {
    const { offset, scale } = extremes[node]
    const pivot = 2 * (nodes[node].pivot?.length() ?? 0) * (1 + scale)
    reach = reaches[node] && Math.hypot(...offset) + pivot + scale * reaches[node]
    if (node > 0) reaches[parents[node]] = Math.max(reaches[parents[node]], reach)
  }
  return reach
}
