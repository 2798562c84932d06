// Measures a model's vertices, for its bounds.
import { Matrix3, Matrix4, Vector3 } from 'three'
import { Channels, MORPH } from '../../../features/animation/channels.js'
import type { Clip } from '../../../features/animation/clip.js'
import { curvesOf } from '../../../features/animation/curves.js'
import { matchCurves, type Match } from '../../../features/animation/match.js'
import { NodeFinder } from '../../../features/animation/node-finder.js'
import { spreadMorphTracks } from '../../../features/animation/primitives.js'
import { extremesOf } from '../../../features/crowd/extremes.js'
import { Reach, type VertexReach } from '../../../features/crowd/reach.js'
import { forEachInfluence, type Part, type ThreeModel } from './model.js'

/** `isDriven` tells the morph targets that the model's clips drive from those that are left to the user. */
function measurePart({ slots }: ThreeModel, part: Part, isDriven: (target: number) => boolean): VertexReach[] {
  const { position } = part.geometry.attributes
  const { count = 0, deltas = [] } = part.morphs ?? {}
  const driven = Array.from({ length: count }, (_, target) => isDriven(target))
  const bySlot = new Map<number, { bind: Matrix4; axes: Matrix3; distance: number; morphStep: number }>()
  const [point, delta] = [new Vector3(), new Vector3()]
  for (let vertex = 0; vertex < position.count; vertex++) {
    forEachInfluence(part, vertex, (slot) => {
      if (!bySlot.has(slot)) {
        const bind = new Matrix4().fromArray(slots[slot].inverseBind)
        bySlot.set(slot, { bind, axes: new Matrix3().setFromMatrix4(bind), distance: 0, morphStep: 0 })
      }
      const found = bySlot.get(slot)!
      let furthest = point.fromBufferAttribute(position, vertex).applyMatrix4(found.bind).length()
      let byUser = 0
      for (let target = 0; target < count; target++) {
        const step = delta
          .fromArray(deltas, 8 * (vertex * count + target))
          .applyMatrix3(found.axes)
          .length()
        found.morphStep = Math.max(found.morphStep, step || 0)
        // Weights that add up to 1 keep a vertex among the places that its targets give it one by one.
        if (driven[target]) furthest = Math.max(furthest, delta.add(point).length())
        else byUser += step
      }
      found.distance = Math.max(found.distance, furthest + byUser || 0)
    })
  }
  return [...bySlot].map(([slot, { distance, morphStep }]) => ({
    node: slots[slot].node,
    distance,
    morphNode: part.node,
    morphStep,
  }))
}

export function findReach(model: ThreeModel, clips: readonly Clip[]): Reach {
  const nodes = model.nodes.map(({ source }) => source)
  const rig = { nodes, finder: new NodeFinder(nodes), channels: new Channels() }
  const matchOf = (clip: Clip): Match =>
    matchCurves(rig, spreadMorphTracks(clip, nodes, rig.finder).tracks.flatMap(curvesOf))
  const matches = new Map(clips.filter(({ isAdditive }) => !isAdditive).map((clip) => [clip, matchOf(clip)]))
  const morphLanes = [...matches.values()].flatMap(({ lanes }) =>
    [...lanes.values()].filter(({ channel }) => channel.id === MORPH),
  )
  const driven = new Set(morphLanes.map(({ channel, field }) => `${channel.node} ${channel.first + field}`))
  const vertices = model.parts.flatMap((part) =>
    measurePart(model, part, (target) => driven.has(`${part.node} ${target}`)),
  )
  return new Reach(model, vertices, new Map([...matches].map(([clip, { lanes }]) => [clip, extremesOf(model, lanes)])))
}
