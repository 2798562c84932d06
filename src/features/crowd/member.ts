import type { EntityId } from 'bitecs'
import type { Owner } from '../../memory/owner.js'
import type { Animator } from '../animation/animator.js'
import type { Playback } from '../animation/playback.js'
import type { CrowdState } from './crowd.js'
import { UNCHOSEN } from './levels.js'
import { isAtOrUnder } from './model.js'

/** How a member's parts look. A clone shares its source's until either changes. */
export interface Looks {
  /** By part: its look, as `Layout` describes it. */
  readonly texels: Float32Array
  /** By node, each for itself alone. */
  readonly hidden: boolean[]
}

export const NONE: readonly never[] = []

/** One copy of a model. */
export class Member {
  looks: Looks
  /** A node was removed, shown or hidden since `refresh`. */
  isStale = false
  private sharesLooks = false
  /** By switch: the level that it showed last. */
  readonly levels: number[]
  /** Where the kernel finds the entity of each slot. A lean member has none. */
  readonly jointsAddress: number
  /** The one that it was made with. */
  animator: Animator | undefined = undefined
  /** Of a lean member: its playbacks whose joints are blended axis by axis. */
  withAngles: readonly Playback[] = NONE
  /** Of a lean member: the morph weights of its sockets that clips drive. */
  drivenWeights: readonly { readonly node: number; readonly targets: readonly number[] }[] = NONE
  /** The user has a view of some of its morph weights. */
  hasUsersWeights: boolean
  /** The last frame whose list had a record of it, and where that starts. */
  frame = -1
  record = 0
  /** The radius that the crowd gave it last. Any other is the user's. */
  radius: number

  /** `eids` has an entity for each of the crowd's `entityNodes`, or 0 where that was removed. */
  constructor(
    readonly crowd: CrowdState,
    readonly owner: Owner,
    readonly root: EntityId,
    readonly eids: EntityId[],
    source?: Member,
  ) {
    const { nodes, parts, slots, switches } = crowd.model
    this.levels = switches.length > 0 ? switches.map(() => UNCHOSEN) : (NONE as never[])
    this.radius = source?.radius ?? Math.fround(crowd.reach.ofOwnClips)
    this.looks = source?.looks ?? {
      texels: new Float32Array(4 * parts.length).fill(1),
      hidden: nodes.map(({ isHidden }) => isHidden),
    }
    this.hasUsersWeights = source?.hasUsersWeights ?? false
    this.drivenWeights = source?.drivenWeights ?? NONE
    if (source) this.sharesLooks = source.sharesLooks = true
    this.jointsAddress = crowd.isLean ? 0 : owner.allocate(4 * slots.length, 'a crowd')
    this.isStale = !source || source.isStale || !crowd.isLean || eids.includes(0)
    if (!source) this.refresh()
  }

  /** 0 if the node has none. */
  entityOf(node: number): EntityId {
    const index = this.crowd.entityIndexOf[node]
    return index < 0 ? 0 : this.eids[index]
  }

  refresh(): void {
    const { texels, hidden } = this.ownLooks()
    const { nodes, parts, slots } = this.crowd.model
    // A node with no entity of its own goes with the socket above it.
    const gone: boolean[] = []
    nodes.forEach(
      ({ parent }, node) =>
        (gone[node] = this.crowd.entityIndexOf[node] < 0 ? Boolean(gone[parent]) : !this.entityOf(node)),
    )
    if (!this.crowd.isLean)
      new Int32Array(this.owner.arena.buffer, this.jointsAddress).set(slots.map(({ node }) => this.eids[node]))
    const isShown: boolean[] = []
    nodes.forEach(({ parent }, node) => (isShown[node] = !hidden[node] && (isShown[parent] ?? true)))
    parts.forEach(({ node, needs, isMirrored }, part) => {
      const isDrawn = isShown[node] && ![...needs].some((needed) => gone[needed])
      texels[4 * part + 3] = isDrawn ? (isMirrored ? -1 : 1) : 0
    })
    this.isStale = false
  }

  setHidden(node: number, isHidden: boolean): void {
    if (this.looks.hidden[node] === isHidden) return
    this.ownLooks().hidden[node] = isHidden
    this.isStale = true
  }

  /** Tints the parts at and under a node. */
  tint(top: number, rgb: readonly number[]): void {
    const { model } = this.crowd
    const { texels } = this.ownLooks()
    model.parts.forEach(({ node }, part) => isAtOrUnder(model, node, top) && texels.set(rgb, 4 * part))
  }

  private ownLooks(): Looks {
    if (this.sharesLooks) this.looks = { texels: this.looks.texels.slice(), hidden: this.looks.hidden.slice() }
    this.sharesLooks = false
    return this.looks
  }
}
