import type { EntityId } from 'bitecs'
import { Id } from '../../components/ids.js'
import { newMatrix } from '../../maths/scratch.js'
import { Growable } from '../../memory/growable.js'
import type { Owner } from '../../memory/owner.js'
import type { TransformState } from '../../world/state.js'
import type { Animator } from './animator.js'
import { MORPH } from './channels.js'
import type { PoseAddresses } from './commands.js'
import { CHANNEL_BYTES } from './format.js'
import { nodesUnder } from './mask.js'
import type { WeightsNeed } from './morph-weights.js'
import type { NodeId, PoseTarget } from './pose-target.js'
import { RestPose, type JointContext } from './rest-pose.js'
import type { Binding, Rig } from './rig.js'
import { findParentSpace } from './root-motion.js'
import { splitRotation } from './rotations.js'
import { Routes } from './routes.js'

/** A channel's rest value, and its slot. */
const BYTES_PER_CHANNEL = CHANNEL_BYTES + 4

const toEntity = newMatrix()

const highestField = (fields: number): number => 31 - Math.clz32(fields)

/** The entities that one animator poses. */
export class Joints implements PoseTarget, PoseAddresses {
  readonly followsEveryFrame = true
  restAddress = 0
  slotsAddress = 0
  canPlayDirectly = false
  /** Unset whenever the slots must be worked out again. */
  private routes: Routes | undefined
  private channelCount = 0
  private readonly rest: RestPose
  private readonly room: Growable

  constructor(
    private readonly context: JointContext & { readonly parts: TransformState },
    owner: Owner,
    readonly rig: Rig,
    /** By node: its entity, or 0 once that is removed. */
    readonly eids: EntityId[],
  ) {
    this.rest = new RestPose(context, rig, eids)
    this.room = new Growable(owner, 'an animator', (_, address) => (this.restAddress = address), 1)
  }

  /** A node's entity, its components or its morph weights have changed. */
  reroute(): void {
    this.routes = undefined
  }

  idOf(node: number): NodeId {
    return this.eids[node]
  }

  nodeOf(id: NodeId): number {
    return this.eids.indexOf(id)
  }

  nodesUnder(top: EntityId): number[] {
    return nodesUnder(this.context.parts, this.eids, top)
  }

  reserve({ drives }: Binding): void {
    this.grow(this.rig.channels.list.length)
    const needs = drives
      .filter(({ channel }) => channel.id === MORPH && this.eids[channel.node])
      .map(({ channel, fields, track }): WeightsNeed => [
        this.eids[channel.node],
        channel.first + highestField(fields) + 1,
        track.restWeights,
      ])
    const largest = new Map<EntityId, WeightsNeed>()
    for (const need of needs.sort(([, a], [, b]) => a - b)) largest.set(need[0], need)
    // Last, since the user can see it, and it cannot be taken back.
    this.context.morphs.ensure([...largest.values()])
  }

  follow({ playbacks }: Animator, added?: Binding): void {
    this.rest.follow(
      playbacks.map(({ binding }) => binding),
      added,
    )
    this.reroute()
  }

  copyFrom(source: Joints): void {
    this.grow(source.channelCount)
    this.rest.copyFrom(source.rest)
  }

  /** Call it before the kernel runs. */
  route(): void {
    if (this.routes) return
    const { storage, settings } = this.context.parts
    const slots = new Uint32Array(storage.buffer, this.slotsAddress, this.channelCount)
    this.routes = new Routes(this.context, this.rest, this.eids, slots, settings.changeDetection === 'manual')
    this.canPlayDirectly = this.routes.canPlayDirectly
  }

  /** Does for the kernel's writes what `assign` does for a helper's. */
  publish(wasDirect: boolean): void {
    const { storage, edits } = this.context.parts
    const { splitJoints, marks, lentWeights } = this.routes!
    for (let at = 0; at < lentWeights.length; at++) {
      const { weights, field } = lentWeights[at]
      weights.values[field] = weights.block[field]
    }
    for (let at = 0; at < splitJoints.length; at++)
      if (!wasDirect || !splitJoints[at].isProduct) splitRotation(storage, splitJoints[at])
    for (let at = 0; at < marks.length; at++) storage.marked[marks[at].word] |= marks[at].bits
    if (marks.length > 0) edits.isSettled = false
  }

  finish({ entity, rootMotion, playbacks }: Animator): void {
    if (!rootMotion) return
    const { parts } = this.context
    const eid = this.eids[rootMotion.node]
    if (!eid || !findParentSpace(parts, entity, eid, toEntity)) return rootMotion.giveUp(parts, entity, playbacks)
    const excess = rootMotion.findExcess(toEntity, playbacks)
    for (let axis = 0; axis < 3; axis++) parts.storage.values[Id.Translation][axis][eid] -= excess[axis]
    rootMotion.moveEntity(parts, entity, toEntity)
  }

  private grow(channels: number): void {
    if (channels <= this.channelCount) return
    try {
      this.room.resize(channels * BYTES_PER_CHANNEL)
      this.channelCount = channels
    } finally {
      // The room may have moved even if it could not grow.
      this.slotsAddress = this.restAddress + this.channelCount * CHANNEL_BYTES
      this.rest.floats = new Float32Array(this.context.parts.storage.buffer, this.restAddress, 4 * this.channelCount)
      this.reroute()
    }
  }
}
