// How far a model can reach from its origin. Lengths are added up along each chain of nodes, so the result holds for
// any rotations, and so for any blend of the clips too.
import { Id } from '../../components/ids.js'
import { stretchOf } from '../../maths/stretch.js'
import type { Clip } from '../animation/clip.js'
import type { Playback } from '../animation/playback.js'
import type { Binding } from '../animation/rig.js'
import { extremesOf, type Extremes } from './extremes.js'
import type { Model } from './model.js'

/** How far the vertices that one node moves lie from it, in its own space. */
export interface VertexReach {
  readonly node: number
  /** With morph weights that add up to 1 at most, and with any from 0 to 1 on those that no clip drives. */
  readonly distance: number
  /** The node with their weights, and the most that one of its targets moves any of them. */
  readonly morphNode: number
  readonly morphStep: number
}

const KEYS = ['offsets', 'pivots', 'scales', 'weightSums', 'negativeSums'] as const
const FIRST_OF_WEIGHTS = 3

export class Reach {
  /** Holds for the rest pose, and for each of the model's clips. */
  readonly ofOwnClips: number
  private readonly own: Extremes
  private readonly hasMorphs: boolean
  private readonly byBinding = new WeakMap<Binding, Extremes>()
  private readonly changesByBinding = new WeakMap<Binding, Extremes>()
  // Working values, since an additive weight may change on every frame.
  private readonly all: Extremes
  private readonly sums: Extremes
  private readonly reaches: Float64Array

  /** `ownClips` has the extremes of each of the model's clips. */
  constructor(
    private readonly model: Model,
    private readonly vertices: readonly VertexReach[],
    private readonly ownClips: ReadonlyMap<Clip, Extremes>,
  ) {
    ;[this.own, this.all, this.sums] = [0, 1, 2].map(() => extremesOf(model, []))
    this.reaches = new Float64Array(model.nodes.length)
    for (const [node, { rest }] of model.nodes.entries()) {
      this.own.offsets.set(rest.read(Id.Translation).map(Math.abs), 3 * node)
      this.own.pivots[node] = Math.hypot(...(rest.values.get(Id.RotationPivot) ?? []))
      this.own.scales[node] = stretchOf(rest.localMatrix())
    }
    for (const extremes of ownClips.values())
      for (const key of KEYS) this.own[key].set(this.own[key].map((old, at) => Math.max(old, extremes[key][at])))
    this.hasMorphs = vertices.some(({ morphStep }) => morphStep > 0)
    this.ofOwnClips = this.measure(this.own)
  }

  /** Holds for any blend of these, at the weights that the additive ones have or are fading to. `withAnyWeights`
   * adds morph weights from 0 to 1 on all targets at once. */
  of(playbacks: readonly Playback[], withAnyWeights: boolean): number {
    const { all, sums } = this
    let isOwn = !this.hasMorphs || (playbacks.length < 2 && !withAnyWeights)
    for (let at = 0; at < playbacks.length; at++)
      isOwn &&= !playbacks[at].isAdditive && this.ownClips.has(playbacks[at].clip)
    if (isOwn) return this.ofOwnClips
    for (let key = 0; key < KEYS.length; key++) {
      all[KEYS[key]].set(this.own[KEYS[key]])
      sums[KEYS[key]].fill(0)
    }
    for (let at = 0; at < playbacks.length; at++) {
      const playback = playbacks[at]
      const extremes = this.extremesOf(playback)
      // Clips that drive other morph targets than each other do not share their weights out.
      const addsWeights = at > 0 && playback.binding.coverage !== playbacks[at - 1].binding.coverage
      const times = Math.max(playback.weight, playback.targetWeight)
      for (let key = 0; key < KEYS.length; key++) {
        const values = extremes[KEYS[key]]
        const peaks = all[KEYS[key]]
        const sum = sums[KEYS[key]]
        const adds = addsWeights && key >= FIRST_OF_WEIGHTS
        for (let index = 0; index < values.length; index++) {
          sum[index] = adds ? sum[index] + values[index] : Math.max(sum[index], values[index])
          peaks[index] = playback.isAdditive ? peaks[index] + times * values[index] : Math.max(peaks[index], sum[index])
        }
      }
    }
    for (let node = 0; withAnyWeights && node < all.weightSums.length; node++)
      all.weightSums[node] = Math.max(all.weightSums[node], this.model.nodes[node].weights.length)
    return this.measure(all)
  }

  private extremesOf({ binding, isAdditive, clip }: Playback): Extremes {
    const asChanges = isAdditive && !clip.isAdditive
    const known = asChanges ? this.changesByBinding : this.byBinding
    if (!known.has(binding)) known.set(binding, extremesOf(this.model, binding.lanes, asChanges))
    return known.get(binding)!
  }

  private measure({ offsets, pivots, scales, weightSums, negativeSums }: Extremes): number {
    const { nodes } = this.model
    const reaches = this.reaches.fill(0)
    for (let at = 0; at < this.vertices.length; at++) {
      const { node, distance, morphNode, morphStep } = this.vertices[at]
      const beyond = Math.max(weightSums[morphNode] - 1, 0) + negativeSums[morphNode]
      reaches[node] = Math.max(reaches[node], distance + beyond * morphStep || 0)
    }
    let reach = 0
    for (let node = nodes.length - 1; node >= 0; node--) {
      const offset = Math.sqrt(offsets[3 * node] ** 2 + offsets[3 * node + 1] ** 2 + offsets[3 * node + 2] ** 2)
      reach = reaches[node] && offset + 2 * pivots[node] * (1 + scales[node]) + scales[node] * reaches[node]
      if (node > 0) reaches[nodes[node].parent] = Math.max(reaches[nodes[node].parent], reach)
    }
    return reach
  }
}
