import { Prefab, type EntityId } from 'bitecs'
import type { Clones } from '../../hierarchy/clone.js'
import type { Arena } from '../../memory/arena.js'
import type { Owner } from '../../memory/owner.js'
import { runOnThreads, startKernel, type SharedKernel } from '../../update/kernels.js'
import { arenaOf, defineFeature, type Feature } from '../../world/features.js'
import type { TransformState } from '../../world/state.js'
import { Animator } from './animator.js'
import { ClipStore } from './clip-store.js'
import type { Clip } from './clip.js'
import { CommandList } from './commands.js'
import { BINARY } from './kernel.generated.js'
import { MorphWeights, type WeightsNeed } from './morph-weights.js'
import { Pose, type PoseContext } from './pose.js'
import { Rig } from './rig.js'
import { giveToEuler } from './targets.js'
import { createAnimationTwin } from './twin.js'

/** A clip that has reached its end. */
export interface EndedClip {
  readonly entity: EntityId
  readonly clip: Clip
}

/** One place of an entity in an animator. An entity's places form a list. */
interface Tie {
  readonly animator: Animator
  readonly node: number
  next: Tie | undefined
}

/** Fewer commands than this are done before a worker would have woken. */
const MIN_SHARED_COMMANDS = 256

const clock = new Float64Array(1)

function ownWeightsOf(node: unknown): ArrayLike<unknown> | undefined {
  const { morphTargetInfluences, weights } = Object(node) as Record<string, unknown>
  const own = morphTargetInfluences ?? weights
  return Array.isArray(own) || ArrayBuffer.isView(own) ? (own as ArrayLike<unknown>) : undefined
}

/** One world's animators. */
export class AnimatorRegistry implements Feature, PoseContext {
  readonly animators = new Map<EntityId, Animator>()
  private readonly arena: Arena
  readonly morphs: MorphWeights
  readonly ended: EndedClip[] = []
  readonly warned = new WeakMap<Clip, Set<string>>()
  readonly ignoredOptions = new Set<string>()
  private readonly clips: ClipStore
  /** By their first node. */
  private readonly rigs = new Map<unknown, Rig[]>()
  private readonly ties: (Tie | undefined)[]
  /** How many ties share their entity with another. Threads would race for those. */
  private sharedTies = 0
  private readonly awake: Animator[] = []
  private readonly commands: CommandList
  private readonly kernel: SharedKernel

  constructor(readonly parts: TransformState) {
    this.arena = arenaOf(parts)
    this.clips = new ClipStore(this.arena.root)
    this.morphs = new MorphWeights(this.arena, (eid) => this.retie(eid, eid))
    this.commands = new CommandList(this.arena.root)
    this.ties = new Array<undefined>(parts.entities.capacity + 1).fill(undefined)
    this.kernel = startKernel(parts, BINARY, () => createAnimationTwin(parts.storage))
    // `prefabChanged` leaves out entities with no transform, which may have an animator too.
    parts.entities.hooks.watch(Prefab, (eid) => this.retagged(eid))
  }

  add(entity: EntityId, nodes: readonly unknown[], eids: readonly EntityId[]): void {
    const needs = nodes.map(ownWeightsOf).map((own, node): WeightsNeed => [eids[node], own?.length ?? 0, own])
    const animator = this.arena.ownerOf(entity).build((owner) => {
      const created = this.create(entity, owner, this.rigOf(nodes), eids)
      this.morphs.ensure(needs)
      return created
    })
    this.remove(entity)
    this.animators.set(entity, animator)
  }

  /** What the entity's animator drove goes back to rest. */
  remove(entity: EntityId): void {
    const animator = this.animators.get(entity)
    if (!animator) return
    for (const layer of animator.layers) animator.fadeOut(layer, 0)
    animator.dropFadedLayers()
    animator.owner.release()
  }

  /** Has the next frame pose the animator. */
  wake(animator: Animator): void {
    if (!animator.isAwake) this.awake.push(animator)
    animator.isAwake = true
  }

  update(seconds: number): void {
    const { awake, commands, ended } = this
    while (ended.length > 0) ended.pop()
    if (awake.length === 0) return
    commands.length = 0
    for (let index = 0; index < awake.length; index++) {
      const animator = awake[index]
      animator.wasPassedOver = this.parts.entities.isPrefab(animator.entity)
      if (animator.wasPassedOver) continue
      clock[0] = seconds * animator.speed
      this.advance(animator, (seconds < 0 ? -1 : 1) * Math.sign(animator.speed))
    }
    if (commands.length > 0) this.runCommands()

    let kept = 0
    for (let index = 0; index < awake.length; index++) {
      const animator = awake[index]
      const isLive = animator.layers.length > 0 && !animator.wasPassedOver
      if (isLive) this.publish(animator)
      animator.isAwake = isLive && animator.isRunning
      if (animator.isAwake) awake[kept++] = animator
    }
    while (awake.length > kept) awake.pop()
  }

  componentsChanged(eid: EntityId): void {
    for (let tie = this.ties[eid]; tie; tie = tie.next) tie.animator.pose.isStale = true
  }

  removed(eid: EntityId): void {
    this.retie(eid, 0)
    for (let tie; (tie = this.ties[eid]);) this.untie(eid, tie.animator)
  }

  cloned(clones: Clones): void {
    const { morphs } = this
    const { generation } = this.parts.entities
    for (const [source, clone] of clones)
      if (morphs.find(source)) morphs.ensure([[clone, morphs.of(source).length, morphs.of(source)]])
    for (const [source, clone] of clones) {
      const original = this.animators.get(source)
      if (!original) continue
      const { pose } = original
      const eids = pose.rig.nodes.map((_, node) => clones.get(pose.entityOf(node)) ?? 0)
      const copy = this.arena.ownerOf(clone).build((owner) => this.create(clone, owner, pose.rig, eids))
      this.animators.set(clone, copy)
      this.wake(copy)
      copy.copyFrom(original)
      original.layers.forEach(({ maskEntity, maskGeneration }, index) => {
        const top = maskEntity && generation[maskEntity] === maskGeneration && clones.get(maskEntity)
        copy.layers[index].maskEntity = top || maskEntity
        copy.layers[index].maskGeneration = top ? generation[top] : maskGeneration
      })
    }
  }

  private retagged(eid: EntityId): void {
    const animator = this.animators.get(eid)
    if (animator?.wasPassedOver) this.wake(animator)
  }

  /** A new rig lasts as long as the animators that hold it. */
  private rigOf(nodes: readonly unknown[]): Rig {
    const { rigs } = this
    const [first] = nodes
    const isSame = (rig: Rig): boolean =>
      rig.nodes.length === nodes.length && rig.nodes.every((node, at) => node === nodes[at])
    return (
      rigs.get(first)?.find(isSame) ??
      this.arena.root.build((owner) => {
        const rig = new Rig(nodes, this.parts.storage, owner, this.clips)
        rigs.set(first, [...(rigs.get(first) ?? []), rig])
        owner.onRelease(() => {
          const others = rigs.get(first)!.filter((other) => other !== rig)
          if (others.length > 0) rigs.set(first, others)
          else rigs.delete(first)
        })
        return rig
      })
    )
  }

  private create(entity: EntityId, owner: Owner, rig: Rig, eids: readonly EntityId[]): Animator {
    owner.hold(rig.owner)
    const animator = new Animator(entity, owner, new Pose(this, owner, rig, eids), this.commands)
    eids.forEach((eid, node) => {
      if (this.ties[eid]) this.sharedTies++
      if (eid) this.ties[eid] = { animator, node, next: this.ties[eid] }
    })
    owner.onRelease(() => this.forget(animator))
    return animator
  }

  /** Leaves the entities as they are. */
  private forget(animator: Animator): void {
    const { entity, pose, layers } = animator
    for (let node = 0; node < pose.rig.nodes.length; node++) this.untie(pose.entityOf(node), animator)
    if (this.animators.get(entity) === animator) this.animators.delete(entity)
    // It may still be listed as awake.
    layers.length = 0
  }

  /** Writes the slots that name `eid` afresh, for `successor`. */
  private retie(eid: EntityId, successor: EntityId): void {
    for (let tie = this.ties[eid]; tie; tie = tie.next) tie.animator.pose.setEntity(tie.node, successor)
  }

  private untie(eid: EntityId, animator: Animator): void {
    let before: Tie | undefined
    let tie = this.ties[eid]
    for (; tie && tie.animator !== animator; tie = tie.next) before = tie
    if (!tie) return
    if (before) before.next = tie.next
    else this.ties[eid] = tie.next
    if (this.ties[eid]) this.sharedTies--
  }

  private advance(animator: Animator, direction: number): void {
    const { layers } = animator
    for (let index = 0; index < layers.length; index++) {
      if (layers[index].advance(clock, direction))
        this.ended.push({ entity: animator.entity, clip: layers[index].clip })
    }
    animator.dropFadedLayers()
    if (layers.length > 0) this.commands.add(animator)
  }

  private runCommands(): void {
    const { commands } = this
    commands.finish()
    if (commands.length < MIN_SHARED_COMMANDS || this.sharedTies > 0)
      this.kernel.run(0, commands.length, commands.address)
    else runOnThreads(this.parts, BINARY, this.kernel, commands.length, commands.address)
  }

  /** Does for the kernel's writes what `assign` does for a helper's. */
  private publish({ pose, layers }: Animator): void {
    const { parts } = this
    if (pose.isStale) pose.review(layers)
    const { eulerOwners, footprint, lentWeights } = pose
    for (let at = 0; at < lentWeights.length; at++) {
      const { weights, field } = lentWeights[at]
      weights.values[field] = weights.block[field]
    }
    for (let at = 0; at < eulerOwners.length; at += 3)
      giveToEuler(parts, eulerOwners[at], eulerOwners[at + 1], eulerOwners[at + 2])
    if (parts.settings.changeDetection === 'auto') return
    for (let at = 0; at < footprint.length; at += 2) parts.storage.marked[footprint[at]] |= footprint[at + 1]
    parts.edits.isSettled = false
  }
}

export const animatorsOf = defineFeature('animation', (state) => new AnimatorRegistry(state))
