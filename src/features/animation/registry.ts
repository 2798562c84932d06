import type { EntityId } from 'bitecs'
import type { Clones } from '../../hierarchy/clone.js'
import type { Arena } from '../../memory/arena.js'
import { runOnThreads, startKernel, type SharedKernel } from '../../update/kernels.js'
import { arenaOf, defineFeature, type Feature } from '../../world/features.js'
import type { TransformState } from '../../world/state.js'
import { Animator } from './animator.js'
import { ClipStore } from './clip-store.js'
import type { Clip } from './clip.js'
import { CommandList } from './commands.js'
import { BINARY } from './kernel.generated.js'
import { MorphWeights } from './morph-weights.js'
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
  readonly arena: Arena
  readonly morphs: MorphWeights
  readonly ended: EndedClip[] = []
  readonly warned = new WeakMap<Clip, Set<string>>()
  private readonly clips: ClipStore
  /** By their first node. */
  private readonly rigs = new Map<unknown, Rig[]>()
  private readonly ties: (Tie | undefined)[]
  /** How many ties share their entity with another. Threads would race for those. */
  private sharedTies = 0
  private readonly awake: Animator[] = []
  /** At least as many as the awake animators have. */
  private awakeLayers = 0
  private readonly commands: CommandList
  private readonly kernel: SharedKernel

  constructor(readonly parts: TransformState) {
    this.arena = arenaOf(parts)
    this.clips = new ClipStore(this.arena)
    this.morphs = new MorphWeights(this.arena, (eid) => this.retie(eid, eid))
    this.commands = new CommandList(this.arena)
    this.ties = new Array<undefined>(parts.entities.capacity + 1).fill(undefined)
    this.kernel = startKernel(parts, BINARY, () => createAnimationTwin(parts.storage))
  }

  add(owner: EntityId, nodes: readonly unknown[], eids: readonly EntityId[]): void {
    nodes.forEach((node, index) => this.morphs.ensure(eids[index], ownWeightsOf(node)?.length ?? 0, ownWeightsOf(node)))
    const isSame = (rig: Rig): boolean =>
      rig.nodes.length === nodes.length && rig.nodes.every((node, at) => node === nodes[at])
    const rig = this.rigs.get(nodes[0])?.find(isSame) ?? new Rig(nodes, this.parts.storage, this.arena, this.clips)
    this.install(owner, rig, eids)
  }

  /** With `toRest`, what it drove goes back to rest. */
  remove(animator: Animator, toRest: boolean): void {
    const { pose, layers } = animator
    const { rig } = pose
    if (toRest) for (const layer of layers) animator.fadeOut(layer, 0)
    if (toRest) animator.dropFadedLayers()
    for (let node = 0; node < rig.nodes.length; node++) this.untie(pose.entityOf(node), animator)
    this.animators.delete(animator.owner)
    animator.dispose()
    if (--rig.users > 0) return
    rig.dispose()
    const others = this.rigs.get(rig.nodes[0])!.filter((other) => other !== rig)
    if (others.length > 0) this.rigs.set(rig.nodes[0], others)
    else this.rigs.delete(rig.nodes[0])
  }

  /** Has the next frame pose the animator, with up to `added` more layers. Throws if there is no room for that. */
  wake(animator: Animator, added = 0): void {
    const layers = this.awakeLayers + added + (animator.isAwake ? 0 : animator.layers.length)
    this.commands.reserve(layers)
    this.awakeLayers = layers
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
      if (this.parts.entities.isPrefab(animator.owner)) continue
      clock[0] = seconds * animator.speed
      this.advance(animator, (seconds < 0 ? -1 : 1) * Math.sign(animator.speed))
    }
    commands.finish()
    if (commands.length < MIN_SHARED_COMMANDS || this.sharedTies > 0)
      this.kernel.run(0, commands.length, commands.address)
    else runOnThreads(this.parts, BINARY, this.kernel, commands.length, commands.address)

    let kept = 0
    this.awakeLayers = 0
    for (let index = 0; index < awake.length; index++) {
      const animator = awake[index]
      const isLive = animator.layers.length > 0 && !this.parts.entities.isPrefab(animator.owner)
      if (isLive) this.publish(animator)
      animator.isAwake = isLive && animator.isRunning
      if (!animator.isAwake) continue
      awake[kept++] = animator
      this.awakeLayers += animator.layers.length
    }
    while (awake.length > kept) awake.pop()
  }

  componentsChanged(eid: EntityId): void {
    for (let tie = this.ties[eid]; tie; tie = tie.next) tie.animator.pose.isStale = true
  }

  prefabChanged(eid: EntityId): void {
    if (this.animators.has(eid)) this.wake(this.animators.get(eid)!)
  }

  removed(eid: EntityId): void {
    this.morphs.remove(eid)
    this.retie(eid, 0)
    for (let tie; (tie = this.ties[eid]);) this.untie(eid, tie.animator)
    const animator = this.animators.get(eid)
    if (animator) this.remove(animator, false)
  }

  cloned(clones: Clones): void {
    for (const [source, clone] of clones)
      this.morphs.ensure(clone, this.morphs.of(source).length, this.morphs.of(source))
    for (const [source, clone] of clones) {
      const original = this.animators.get(source)
      if (!original) continue
      const { pose } = original
      const copy = this.install(
        clone,
        pose.rig,
        pose.rig.nodes.map((_, node) => clones.get(pose.entityOf(node)) ?? 0),
      )
      this.wake(copy, original.layers.length)
      copy.copyFrom(original)
      for (const layer of copy.layers) layer.maskEntity &&= clones.get(layer.maskEntity) ?? layer.maskEntity
    }
  }

  private install(owner: EntityId, rig: Rig, eids: readonly EntityId[]): Animator {
    const animator = new Animator(owner, new Pose(this, rig, eids))
    if (rig.users++ === 0) this.rigs.set(rig.nodes[0], [...(this.rigs.get(rig.nodes[0]) ?? []), rig])
    if (this.animators.has(owner)) this.remove(this.animators.get(owner)!, true)
    eids.forEach((eid, node) => {
      if (this.ties[eid]) this.sharedTies++
      if (eid) this.ties[eid] = { animator, node, next: this.ties[eid] }
    })
    this.animators.set(owner, animator)
    return animator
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
      if (layers[index].advance(clock, direction)) this.ended.push({ entity: animator.owner, clip: layers[index].clip })
    }
    animator.dropFadedLayers()
    if (layers.length > 0) this.commands.add(animator)
  }

  /** Does for the kernel's writes what `assign` does for a helper's. */
  private publish({ pose, layers }: Animator): void {
    const { parts } = this
    if (pose.isStale) pose.review(layers)
    const { eulerOwners, footprint } = pose
    for (let at = 0; at < eulerOwners.length; at += 3)
      giveToEuler(parts, eulerOwners[at], eulerOwners[at + 1], eulerOwners[at + 2])
    if (parts.settings.changeDetection === 'auto') return
    for (let at = 0; at < footprint.length; at += 2) parts.storage.marked[footprint[at]] |= footprint[at + 1]
    parts.edits.isSettled = false
  }
}

export const animatorsOf = defineFeature('animation', (state) => new AnimatorRegistry(state))
