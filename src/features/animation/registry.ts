import { Prefab, type EntityId } from 'bitecs'
import { defaultWeightsOf } from '../../conversion/default-weights.js'
import type { Clones } from '../../hierarchy/clone.js'
import type { Arena } from '../../memory/arena.js'
import type { Owner } from '../../memory/owner.js'
import { arenaOf, defineFeature, type Feature } from '../../world/features.js'
import type { TransformState } from '../../world/state.js'
import { Animator } from './animator.js'
import type { Clip } from './clip.js'
import { Frame } from './frame.js'
import { JointIndex } from './joint-index.js'
import { Joints } from './joints.js'
import { cloneMaskTop } from './mask.js'
import { MorphWeights, type WeightsNeed } from './morph-weights.js'
import type { PoseTarget } from './pose-target.js'
import type { JointContext } from './rest-pose.js'
import { Rigs } from './rig.js'

function ownWeightsOf(node: unknown): ArrayLike<unknown> | undefined {
  const { morphTargetInfluences, weights } = Object(node) as Record<string, unknown>
  const own = morphTargetInfluences ?? weights
  return Array.isArray(own) || ArrayBuffer.isView(own) ? (own as ArrayLike<unknown>) : undefined
}

/** One world's animators. */
export class AnimatorRegistry implements Feature, JointContext {
  readonly animators = new Map<EntityId, Animator>()
  readonly morphs: MorphWeights
  readonly frame: Frame
  /** By clip: the problems that the user was told of. */
  readonly warned = new WeakMap<Clip, Set<string>>()
  /** The warnings of unknown options that were given. */
  readonly ignoredOptions = new Set<string>()
  readonly rigs: Rigs
  private readonly arena: Arena
  private readonly index: JointIndex

  constructor(readonly parts: TransformState) {
    this.arena = arenaOf(parts)
    this.rigs = new Rigs(this.arena.root, parts.storage)
    this.index = new JointIndex(parts.entities.capacity)
    this.morphs = new MorphWeights(this.arena, (eid) => this.index.reroute(eid))
    this.frame = new Frame(parts, this.arena.root, this.index)
    // `prefabChanged` leaves out entities with no transform, which may have an animator too.
    parts.entities.hooks.watch(Prefab, (eid) => this.retagged(eid))
  }

  add(entity: EntityId, nodes: readonly unknown[], eids: EntityId[]): void {
    const { byNode } = defaultWeightsOf(this.parts.entities.world)
    const needs = nodes
      .map((node) => ownWeightsOf(node) ?? byNode.get(node as object))
      .map((own, node): WeightsNeed => [eids[node], own?.length ?? 0, own])
    const animator = this.arena.ownerOf(entity).build((owner) => {
      const created = this.create(entity, owner, new Joints(this, owner, this.rigs.of(nodes), eids))
      this.morphs.ensure(needs)
      return created
    })
    this.remove(entity)
    this.animators.set(entity, animator)
  }

  /** For an entity that has no animator yet. Its clones share the target. */
  addWithTarget(entity: EntityId, target: PoseTarget): void {
    this.animators.set(
      entity,
      this.arena.ownerOf(entity).build((owner) => this.create(entity, owner, target)),
    )
  }

  /** What the entity's animator drove goes back to rest. */
  remove(entity: EntityId): void {
    const animator = this.animators.get(entity)
    if (!animator) return
    for (const playback of animator.playbacks) animator.stop(playback, 0)
    animator.settle()
    animator.owner.release()
  }

  componentsChanged(eid: EntityId): void {
    this.index.reroute(eid)
  }

  removed(eid: EntityId): void {
    this.index.forget(eid)
  }

  cloned(clones: Clones): void {
    const { morphs } = this
    for (const [source, clone] of clones)
      if (morphs.find(source)) morphs.ensure([[clone, morphs.of(source).length, morphs.of(source)]])
    for (const [source, clone] of clones) {
      const original = this.animators.get(source)
      if (original) this.cloneAnimator(original, clone, clones)
    }
  }

  private cloneAnimator(original: Animator, clone: EntityId, clones: Clones): void {
    const { target, joints, playbacks } = original
    const eids = joints?.eids.map((eid) => clones.get(eid) ?? 0)
    const copy = this.arena
      .ownerOf(clone)
      .build((owner) => this.create(clone, owner, eids ? new Joints(this, owner, target.rig, eids) : target))
    this.animators.set(clone, copy)
    if (playbacks.length > 0) this.frame.wake(copy)
    copy.copyFrom(original)
    playbacks.forEach((playback, index) => cloneMaskTop(this.parts, playback, copy.playbacks[index], clones))
  }

  private retagged(eid: EntityId): void {
    const animator = this.animators.get(eid)
    if (animator?.wasPassedOver) this.frame.wake(animator)
  }

  private create(entity: EntityId, owner: Owner, target: PoseTarget): Animator {
    owner.hold(target.rig.owner)
    const animator = new Animator(entity, owner, target, this.frame)
    if (animator.joints) this.index.add(animator.joints)
    owner.onRelease(() => this.forget(animator))
    return animator
  }

  /** Leaves the entities as they are. */
  private forget(animator: Animator): void {
    if (animator.joints) this.index.delete(animator.joints)
    if (this.animators.get(animator.entity) === animator) this.animators.delete(animator.entity)
    // It may still be listed as awake.
    animator.playbacks.length = 0
    animator.isRemoved = true
  }
}

export const animatorsOf = defineFeature('animation', (state) => new AnimatorRegistry(state))
