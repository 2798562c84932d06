import type { EntityId } from 'bitecs'
import { Id } from '../../../components/ids.js'
import type { MorphWeights } from '../../../features/animation/morph-weights.js'
import { animatorsOf } from '../../../features/animation/registry.js'
import { startSkinKernel, type SkinKernel } from '../../../features/skinning/palettes.js'
import type { Clones } from '../../../hierarchy/clone.js'
import type { Arena } from '../../../memory/arena.js'
import { matricesOf } from '../../../memory/storage.js'
import { arenaOf, defineFeature, type Feature } from '../../../world/features.js'
import type { TransformState } from '../../../world/state.js'
import type { CrowdState } from './crowd-state.js'
import { Member } from './member.js'

/** One world's crowds, and which member each of their entities belongs to. */
export class CrowdRegistry implements Feature {
  readonly crowds: CrowdState[] = []
  readonly memberOf: (Member | undefined)[]
  /** By entity: its node in the model, or −1 for a member itself. */
  readonly nodeOf: Int32Array
  readonly arena: Arena
  readonly worlds: Float32Array
  readonly kernel: SkinKernel
  readonly morphs: MorphWeights

  constructor(readonly parts: TransformState) {
    const { capacity, world } = parts.entities
    this.memberOf = new Array<undefined>(capacity + 1).fill(undefined)
    this.nodeOf = new Int32Array(capacity + 1)
    this.arena = arenaOf(parts)
    this.worlds = matricesOf(parts.storage, Id.LocalToWorld)
    this.kernel = startSkinKernel(parts)
    this.morphs = animatorsOf(world).morphs
  }

  addMember(crowd: CrowdState, root: EntityId, eids: EntityId[], source?: Member): void {
    const member = crowd.owner.build((owner) => {
      owner.onRelease(() => crowd.reserve(crowd.members.size))
      crowd.reserve(crowd.members.size + 1)
      return new Member(crowd, owner, root, eids, source)
    })
    member.owner.onRelease(() => this.forget(member))
    crowd.members.set(root, member)
    for (const [index, eid] of [root, ...eids].entries()) {
      if (!eid) continue
      this.memberOf[eid] = member
      this.nodeOf[eid] = index - 1
    }
    this.prefabChanged(root)
  }

  dropCrowd(crowd: CrowdState): void {
    this.crowds.splice(this.crowds.indexOf(crowd), 1)
    crowd.dispose()
  }

  transformLost(eid: EntityId): void {
    const member = this.memberOf[eid]
    if (!member) return
    if (member.root === eid) return member.owner.release()
    this.memberOf[eid] = undefined
    member.eids[this.nodeOf[eid]] = 0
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
      this.addMember(
        member.crowd,
        clone,
        member.eids.map((eid) => clones.get(eid) ?? 0),
        member,
      )
    }
  }

  released(): void {
    for (const crowd of [...this.crowds]) this.dropCrowd(crowd)
  }

  /** Its entities stay, as plain ones. */
  private forget({ crowd, root, eids }: Member): void {
    for (const eid of eids) this.memberOf[eid] = undefined
    this.memberOf[root] = undefined
    crowd.members.delete(root)
    crowd.live.delete(root)
  }
}

export const crowdsOf = defineFeature('crowds', (state) => new CrowdRegistry(state))
