import type { EntityId } from 'bitecs'
import { TransformError } from '../../errors/errors.js'
import { EntityList } from '../../memory/entity-list.js'
import type { Owner } from '../../memory/owner.js'
import type { Rig } from '../animation/rig.js'
import { Layout } from './layout.js'
import { LeanTarget } from './lean-target.js'
import type { Member } from './member.js'
import type { Model } from './model.js'
import { Palettes } from './palettes.js'
import { PoseTable } from './pose-table.js'
import { Poser } from './poser.js'
import type { Reach } from './reach.js'
import { Records } from './records.js'
import type { CrowdRegistry } from './registry.js'

export interface CrowdPlan {
  readonly model: Model
  readonly reach: Reach
  /** The nodes that get an entity, or nothing for all. */
  readonly sockets: readonly number[] | undefined
  readonly sharePosesBeyond: number
}

/** An engine's objects for a crowd. */
export interface CrowdView {
  dispose(): void
}

/** One model's members, and what is drawn of them. */
export class CrowdState {
  readonly model: Model
  readonly reach: Reach
  readonly sharePosesBeyond: number
  /** Whether a member has entities only for its sockets. */
  readonly isLean: boolean
  /** The nodes that have an entity in each member. */
  readonly entityNodes: readonly number[]
  /** By node: its place among those, or −1. */
  readonly entityIndexOf: Int32Array
  readonly rig: Rig
  readonly layout: Layout
  readonly members = new Map<EntityId, Member>()
  /** The members that are no prefabs. */
  readonly live: EntityList
  readonly palettes: Palettes
  readonly poser: Poser | undefined
  readonly table: PoseTable | undefined
  readonly target: LeanTarget | undefined
  /** For the main camera of this frame. */
  records: Records
  /** Counts the frames. */
  frame = 0
  view: CrowdView | undefined

  constructor(
    readonly registry: CrowdRegistry,
    readonly owner: Owner,
    { model, reach, sockets, sharePosesBeyond }: CrowdPlan,
    /** The prefab that members are cloned from. */
    readonly template: EntityId,
  ) {
    const shares = sharePosesBeyond < Infinity
    this.model = model
    this.reach = reach
    this.sharePosesBeyond = sharePosesBeyond
    this.isLean = sockets !== undefined
    this.entityNodes = sockets ?? [...model.nodes.keys()]
    this.entityIndexOf = new Int32Array(model.nodes.length).fill(-1)
    this.entityNodes.forEach((node, index) => (this.entityIndexOf[node] = index))
    this.rig = registry.animators.rigs.of(model.nodes.map(({ source }) => source))
    owner.hold(this.rig.owner)
    this.layout = new Layout(model, (node) => this.entityIndexOf[node] >= 0)
    this.live = new EntityList(owner, 'a crowd')
    this.palettes = new Palettes(registry, owner, model, this.layout)
    if (this.isLean || shares) this.poser = new Poser(model, this.rig, owner, registry.animators.frame, registry.kernel)
    if (shares) this.table = new PoseTable(this.poser!, this.palettes)
    if (this.isLean) this.target = new LeanTarget(registry, this, this.poser!)
    this.records = new Records(this, owner)
  }

  /** Sets how many members there is room for, prefabs included, so that neither a frame nor a tag can run out. */
  reserve(members: number): void {
    // A lean crowd may be far larger than what is in view, so it is told only when that does not fit.
    if (!this.isLean && members - 1 > this.records.capacity) {
      const problem = `A texture holds ${this.records.capacity} members of this model`
      throw new TransformError('capacity', `${problem}. Make a second crowd for more, or give this one nodes.`)
    }
    this.live.reserve(members)
  }
}
