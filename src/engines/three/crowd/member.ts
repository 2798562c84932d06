import type { EntityId } from 'bitecs'
import type { Owner } from '../../../memory/owner.js'
import type { CrowdState } from './crowd-state.js'

/** One copy of a model: its entities, and how its parts look. */
export class Member {
  /** By slot: the entity, in the world's memory for the kernel. */
  readonly joints: Int32Array
  /** By part: its look, as `ModelLayout` describes it. */
  readonly looks: Float32Array
  /** By node, each for itself alone. */
  readonly hidden: boolean[]
  /** A node was removed, shown or hidden since `looks` was worked out. */
  isStale = true

  /** `eids` has the entity of each of the model's nodes, or 0 where that was removed. */
  constructor(
    readonly crowd: CrowdState,
    readonly owner: Owner,
    readonly root: EntityId,
    readonly eids: EntityId[],
    source?: Member,
  ) {
    const { nodes, parts, slots } = crowd.layout
    this.joints = owner.integers(slots.length, 'a crowd')
    this.looks = source?.looks.slice() ?? new Float32Array(4 * parts.length).fill(1)
    this.hidden = source?.hidden.slice() ?? nodes.map(({ visible }) => !visible)
  }

  refresh(): void {
    const { eids, hidden } = this
    const { parents, parts, slots } = this.crowd.layout
    slots.forEach(({ node }, slot) => (this.joints[slot] = eids[node]))
    const isShown: boolean[] = []
    parents.forEach((parent, node) => (isShown[node] = !hidden[node] && (isShown[parent] ?? true)))
    parts.forEach(({ node, needs, isMirrored }, part) => {
      const isDrawn = isShown[node] && [...needs].every((needed) => eids[needed])
      this.looks[4 * part + 3] = isDrawn ? (isMirrored ? -1 : 1) : 0
    })
    this.isStale = false
  }

  /** Tints the parts at and under a node. */
  tint(top: number, rgb: readonly number[]): void {
    const { parents, parts } = this.crowd.layout
    parts.forEach(({ node }, part) => {
      while (node > top) node = parents[node]
      if (node === top) this.looks.set(rgb, 4 * part)
    })
  }
}
