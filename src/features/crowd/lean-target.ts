// What the animators of a crowd's lean members pose: only the sockets, until a member is drawn.
import type { EntityId } from 'bitecs'
import { NAMES } from '../../components/catalog.js'
import { Id } from '../../components/ids.js'
import { show } from '../../errors/errors.js'
import { warnOnce } from '../../errors/notices.js'
import { matricesOf } from '../../memory/storage.js'
import { copyMatrix } from '../../memory/values.js'
import type { Animator } from '../animation/animator.js'
import { MORPH } from '../animation/channels.js'
import { ALL_FIELDS } from '../animation/match.js'
import type { Playback } from '../animation/playback.js'
import type { NodeId, PoseTarget } from '../animation/pose-target.js'
import { useOfChannels } from '../animation/rest-pose.js'
import type { Binding, Rig } from '../animation/rig.js'
import type { CrowdState } from './crowd.js'
import { NONE, type Member } from './member.js'
import { isAtOrUnder } from './model.js'
import type { Poser } from './poser.js'
import type { CrowdRegistry } from './registry.js'

const PIVOTS: readonly number[] = [
  Id.RotationPivot,
  Id.RotationPivotTranslation,
  Id.ScalePivot,
  Id.ScalePivotTranslation,
]

export class LeanTarget implements PoseTarget {
  readonly rig: Rig
  readonly followsEveryFrame: boolean
  private readonly weights: Float32Array
  private readonly checked = new WeakSet<Binding>()

  constructor(
    private readonly registry: CrowdRegistry,
    private readonly crowd: CrowdState,
    private readonly poser: Poser,
  ) {
    this.rig = poser.rig
    this.followsEveryFrame = crowd.entityNodes.length > 0
    this.weights = new Float32Array(crowd.model.nodes.reduce((most, { weights }) => Math.max(most, weights.length), 0))
  }

  idOf(node: number, animator: Animator): NodeId {
    return this.memberOf(animator)?.entityOf(node) || -1 - node
  }

  nodeOf(id: NodeId, animator: Animator): number {
    return id < 0 ? -1 - id : (this.crowd.entityNodes[this.memberOf(animator)?.eids.indexOf(id) ?? -1] ?? -1)
  }

  nodesUnder(top: NodeId | EntityId, animator: Animator): number[] {
    const { model } = this.crowd
    const node = top === animator.entity ? 0 : this.nodeOf(top, animator)
    return node < 0 ? [] : [...model.nodes.keys()].filter((each) => isAtOrUnder(model, each, node))
  }

  /** The poser keeps its own room. */
  reserve(): void {}

  follow(animator: Animator, added?: Binding): void {
    const member = this.memberOf(animator)
    if (!member) return
    if (added && !this.checked.has(added)) this.warnOfPivots(animator.entity, added)
    member.withAngles = this.findWithAngles(animator.playbacks)
    if (!this.followsEveryFrame) return
    this.releaseWeights(member, animator.playbacks)
    this.placeSockets(member, animator)
  }

  /** A member is drawn as its clips stand, so its sockets cannot wait for the next frame. */
  edited(animator: Animator): void {
    const member = this.followsEveryFrame && this.memberOf(animator)
    if (member) this.placeSockets(member, animator)
  }

  finish(animator: Animator): void {
    const { poser } = this
    const { entity, playbacks, rootMotion } = animator
    const member = this.memberOf(animator)
    if (!member) return
    const isRootKnown = !rootMotion || poser.findRootSpace(playbacks, rootMotion.node)
    if (this.followsEveryFrame || !isRootKnown) this.placeSockets(member, animator)
    rootMotion?.moveEntity(this.registry.parts, entity, poser.rootSpace)
  }

  /** Gives the sockets their matrices, and the morph weights that clips drive. */
  placeSockets(member: Member, { playbacks, rootMotion }: Animator): void {
    const { poser, crowd } = this
    const { storage, edits } = this.registry.parts
    poser.pose(playbacks, member.withAngles, rootMotion)
    for (let index = 0; index < member.eids.length; index++) {
      const eid = member.eids[index]
      if (!eid) continue
      copyMatrix(poser.matrices, 16 * (crowd.entityNodes[index] + 1), matricesOf(storage, Id.LocalToParent), 16 * eid)
      edits.markChanged(eid)
    }
    for (let index = 0; index < member.drivenWeights.length; index++) {
      const { node, targets } = member.drivenWeights[index]
      const values = this.registry.morphs.of(member.entityOf(node))
      poser.readWeights(node, this.weights, 0, crowd.model.nodes[node].weights.length)
      for (let at = 0; at < targets.length; at++) values[targets[at]] = this.weights[targets[at]]
    }
  }

  /** The playbacks all of whose worked-out rotations come from single axes, with no clip that gives them whole. */
  findWithAngles(playbacks: readonly Playback[]): readonly Playback[] {
    if (playbacks.length < 2 || playbacks.every(({ binding }) => binding.products.size === 0)) return NONE
    const uses = useOfChannels(
      playbacks.map(({ binding }) => binding),
      this.rig.channels.list.length,
    )
    return playbacks.filter(({ clip, binding: { products } }) => {
      const isByAxis = [...products.values()].every(({ whole }) => !(uses[whole.index] & ALL_FIELDS))
      return products.size > 0 && isByAxis && !clip.isAdditive
    })
  }

  /** Nothing once the entity has left the crowd. */
  private memberOf({ entity }: Animator): Member | undefined {
    const member = this.registry.memberOf[entity]
    return member?.crowd === this.crowd ? member : undefined
  }

  /** Lists the sockets' weights that the clips drive, and puts those that they no longer do back to the model's. */
  private releaseWeights(member: Member, playbacks: readonly Playback[]): void {
    const { nodes } = this.crowd.model
    if (this.weights.length === 0) return
    const driven = new Map<number, Set<number>>()
    for (const { channel, fields } of playbacks.flatMap(({ binding }) => binding.drives)) {
      const { id, node, first } = channel
      if (id !== MORPH || !member.entityOf(node)) continue
      const targets = [0, 1, 2, 3].filter(
        (field) => fields & (1 << field) && first + field < nodes[node].weights.length,
      )
      driven.set(node, new Set([...(driven.get(node) ?? []), ...targets.map((field) => first + field)]))
    }
    for (const { node, targets } of member.drivenWeights) {
      const values = this.registry.morphs.of(member.entityOf(node))
      for (const target of targets) if (!driven.get(node)?.has(target)) values[target] = nodes[node].weights[target]
    }
    member.drivenWeights = [...driven].map(([node, targets]) => ({ node, targets: [...targets] }))
  }

  private warnOfPivots(entity: EntityId, binding: Binding): void {
    this.checked.add(binding)
    const pivot = binding.drives.find(({ channel }) => PIVOTS.includes(channel.id))
    if (!pivot) return
    const problem = `Entity ${entity}: clip ${show(binding.clip.name)} drives ${NAMES[pivot.channel.id]}, which lean members leave out`
    warnOnce(this.registry.parts, 'lean-pivot', `${problem}. Create the crowd without nodes.`, [entity])
  }
}
