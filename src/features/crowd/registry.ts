import type { EntityId } from 'bitecs'
import { Id } from '../../components/ids.js'
import type { Clones } from '../../hierarchy/clone.js'
import type { Arena } from '../../memory/arena.js'
import { matricesOf } from '../../memory/storage.js'
import { startKernel } from '../../update/kernels.js'
import { arenaOf, defineFeature, type Feature } from '../../world/features.js'
import type { TransformState } from '../../world/state.js'
import type { Animator } from '../animation/animator.js'
import type { MorphWeights } from '../animation/morph-weights.js'
import { animatorsOf, type AnimatorRegistry } from '../animation/registry.js'
import { boundsOf } from '../culling/bounds.js'
import type { CrowdState } from './crowd.js'
import { BINARY } from './kernel.generated.js'
import { Member } from './member.js'
import { createCrowdTwin, type CrowdKernel } from './twin.js'

/** One world's crowds, and which member each of their entities belongs to. */
export class CrowdRegistry implements Feature {
  readonly crowds: CrowdState[] = []
  readonly memberOf: (Member | undefined)[]
  /** By entity: its node in the model, or −1 for a member itself. */
  readonly nodeOf: Int32Array
  readonly arena: Arena
  readonly worlds: Float32Array
  readonly kernel: CrowdKernel
  readonly animators: AnimatorRegistry
  readonly morphs: MorphWeights

  constructor(readonly parts: TransformState) {
    const { capacity, world } = parts.entities
    this.memberOf = new Array<undefined>(capacity + 1).fill(undefined)
    this.nodeOf = new Int32Array(capacity + 1)
    this.arena = arenaOf(parts)
    this.worlds = matricesOf(parts.storage, Id.LocalToWorld)
    this.kernel = startKernel(parts, BINARY, () => createCrowdTwin(parts.storage))
    this.animators = animatorsOf(world)
    this.morphs = this.animators.morphs
    this.animators.frame.clipsChanged = (animator) => this.fitBounds(animator)
    this.morphs.onLend = (eid) => this.allowAnyWeights(eid)
  }

  /** Its animator comes first. */
  addMember(crowd: CrowdState, root: EntityId, eids: EntityId[], source?: Member): Member {
    const member = crowd.owner.build((owner) => {
      owner.onRelease(() => this.forget(crowd, root))
      crowd.reserve(crowd.members.size + 1)
      return new Member(crowd, owner, root, eids, source)
    })
    const animator = this.animators.animators.get(root)
    if (animator?.target.rig === crowd.rig && (!crowd.isLean || animator.target === crowd.target))
      member.animator = animator
    if (crowd.target && member.animator) member.withAngles = crowd.target.findWithAngles(member.animator.playbacks)
    crowd.members.set(root, member)
    this.memberOf[root] = member
    this.nodeOf[root] = -1
    for (let index = 0; index < eids.length; index++) {
      if (!eids[index]) continue
      this.memberOf[eids[index]] = member
      this.nodeOf[eids[index]] = crowd.entityNodes[index]
    }
    this.prefabChanged(root)
    return member
  }

  /** The members' entities stay, as plain ones. */
  dropCrowd(crowd: CrowdState): void {
    this.crowds.splice(this.crowds.indexOf(crowd), 1)
    crowd.owner.release()
    crowd.view?.dispose()
  }

  transformLost(eid: EntityId): void {
    const member = this.memberOf[eid]
    if (!member) return
    if (member.root === eid) return member.owner.release()
    this.memberOf[eid] = undefined
    member.eids[member.crowd.entityIndexOf[this.nodeOf[eid]]] = 0
    member.isStale = true
  }

  prefabChanged(eid: EntityId): void {
    const member = this.memberOf[eid]
    if (member?.root !== eid) return
    if (this.parts.entities.isPrefab(eid)) member.crowd.live.delete(eid)
    else member.crowd.live.add(eid)
  }

  cloned(clones: Clones): void {
    for (const [source, clone] of clones) {
      const member = this.memberOf[source]
      if (member?.root !== source) continue
      const eids = member.eids.length > 0 ? member.eids.map((eid) => clones.get(eid) ?? 0) : member.eids
      this.addMember(member.crowd, clone, eids, member)
    }
  }

  released(): void {
    for (const crowd of [...this.crowds]) this.dropCrowd(crowd)
  }

  /** Has a member's sphere hold the clips that it plays, unless the user has given it another. */
  private fitBounds(animator: Animator): void {
    const member = this.memberOf[animator.entity]
    if (member?.root !== animator.entity || animator.target.rig !== member.crowd.rig) return
    const { spheres } = boundsOf(this.parts.entities.world)
    const at = 4 * member.root + 3
    if (spheres[at] !== member.radius) return
    spheres[at] = member.crowd.reach.of(animator.playbacks, member.hasUsersWeights)
    member.radius = spheres[at]
  }

  private allowAnyWeights(eid: EntityId): void {
    const member = this.memberOf[eid]
    if (!member) return
    member.hasUsersWeights = true
    if (member.animator) this.fitBounds(member.animator)
  }

  private forget(crowd: CrowdState, root: EntityId): void {
    const member = crowd.members.get(root)
    if (member) {
      for (const eid of member.eids) this.memberOf[eid] = undefined
      this.memberOf[root] = undefined
    }
    crowd.members.delete(root)
    crowd.live.delete(root)
    crowd.reserve(crowd.members.size)
  }
}

export const crowdsOf = defineFeature('crowds', (state) => new CrowdRegistry(state))
