// One world's skins: their room, and their joints.
import { addComponent, observe, onRemove, removeComponent, type EntityId } from 'bitecs'
import { lifeOf } from '../../ecs/internals.js'
import { hasBit, setBit, type Bitset } from '../../memory/bitset.js'
import { MATRIX } from '../../components/catalog.js'
import { TransformError } from '../../errors/errors.js'
import { isPrefab } from '../../ecs/prefabs.js'
import { createBitset, type TransformState } from '../../world/state.js'
import type { TransformWarning } from '../../components/types.js'
import { openMoveLog } from '../../update/changes.js'
import { createArena, type Arena } from './palettes.js'
import { BindPoses, type BindPose } from './bind-poses.js'
import { RangeAllocator } from '../../memory/ranges.js'
import { SkinSchedule } from './schedule.js'

export interface SkinData {
  /** 0 stands for a joint that was removed. */
  readonly joints: readonly EntityId[]
  readonly inverseBinds: Float32Array
}

export interface Skin {
  /** In the buffer, counted in joints. */
  readonly offset: number
  /** In the schedule. */
  readonly slot: number
  readonly joints: Int32Array
  readonly palette: Float32Array
  readonly pose: BindPose
}

export class SkinRegistry {
  readonly skins = new Map<EntityId, Skin>()
  readonly schedule: SkinSchedule
  private readonly arena: Arena
  private readonly ranges: RangeAllocator
  private usedPalettes: Float32Array | undefined
  private readonly poses: BindPoses
  /** A prefab's skin is only a pattern for its copies, and takes no room. */
  private readonly patterns = new WeakMap<object, SkinData>()
  /** Is on every skinned entity, to hear of its removal. */
  private readonly Skinned = {}
  private readonly moved: Bitset
  /** By entity: how many skins have it as a joint. */
  private readonly uses: Int32Array
  private readonly lost: Bitset
  private anyLost = false
  private readonly warnings: TransformWarning[] = []

  constructor(private readonly state: TransformState) {
    const { world, cleanups } = state
    this.arena = createArena(state)
    this.schedule = new SkinSchedule(this.arena)
    this.ranges = new RangeAllocator(state.settings.jointCapacity)
    this.poses = new BindPoses(this.arena.inverseBinds)
    this.moved = openMoveLog(state)
    this.uses = new Int32Array(state.mask.length)
    this.lost = createBitset(state)
    state.uncloned.add(this.Skinned)
    cleanups.add(observe(world, onRemove(this.Skinned), (eid) => this.free(eid)))
    cleanups.add(observe(world, onRemove(state.components.LocalToWorld), (eid) => this.noteLoss(eid)))
  }

  get buffer(): Float32Array {
    const length = this.ranges.end * 16
    if (this.usedPalettes?.length !== length) this.usedPalettes = this.arena.palettes.subarray(0, length)
    return this.usedPalettes
  }

  /** Replaces the entity's skin, if it has one. If there is no room, the old one stays. */
  add(eid: EntityId, data: SkinData): void {
    const { state, arena } = this
    if (isPrefab(state, eid)) return void this.patterns.set(lifeOf(state.world, eid)!, data)
    this.dropLostJoints()
    const count = data.joints.length
    const offset = this.ranges.allocate(count)
    const pose = offset === undefined ? undefined : this.poses.acquire(data.inverseBinds)
    if (offset === undefined || !pose) {
      if (offset !== undefined) this.ranges.free(offset, count)
      const remedy = `Raise jointCapacity (${state.settings.jointCapacity}) in registerTransforms.`
      throw new TransformError('capacity', `Entity ${eid}: there is no room for ${count} more joints. ${remedy}`)
    }
    this.free(eid)
    const joints = arena.joints.subarray(offset, offset + count)
    const palette = arena.palettes.subarray(offset * 16, (offset + count) * 16)
    joints.set(data.joints)
    joints.forEach((joint, index) => {
      this.uses[joint]++
      palette.set(MATRIX.identity, index * 16)
    })
    const slot = this.schedule.add(offset, pose.offset, count)
    this.skins.set(eid, { offset, slot, joints, palette, pose })
    addComponent(state.world, eid, this.Skinned)
  }

  remove(eid: EntityId): void {
    this.patterns.delete(lifeOf(this.state.world, eid)!)
    removeComponent(this.state.world, eid, this.Skinned)
  }

  dataOf(eid: EntityId): SkinData | undefined {
    this.dropLostJoints()
    const skin = this.skins.get(eid)
    return skin
      ? { joints: [...skin.joints], inverseBinds: skin.pose.matrices }
      : this.patterns.get(lifeOf(this.state.world, eid)!)
  }

  update(): void {
    this.dropLostJoints()
    this.schedule.run(this.moved)
    this.moved.fill(0, 0, this.state.words)
    while (this.warnings.length > 0) {
      const warning = this.warnings.shift()!
      // A skin that went the way of its joints is no mistake.
      if (this.skins.has(warning.entities[0])) this.state.settings.onWarning(warning)
    }
  }

  private free(eid: EntityId): void {
    const skin = this.skins.get(eid)
    if (!skin) return
    this.skins.delete(eid)
    this.schedule.remove(skin.slot)
    for (const joint of skin.joints) this.uses[joint]--
    this.ranges.free(skin.offset, skin.joints.length)
    this.poses.release(skin.pose)
  }

  private noteLoss(eid: EntityId): void {
    if (!this.uses[eid]) return
    setBit(this.lost, eid)
    this.anyLost = true
  }

  /** Must run before a removed joint's id can be taken for its next owner. */
  private dropLostJoints(): void {
    if (!this.anyLost) return
    for (const [eid, { slot, joints }] of this.skins) {
      if (!this.schedule.hasJointIn(slot, this.lost)) continue
      const gone = [...joints].filter((joint) => hasBit(this.lost, joint))
      if (gone.length === 0) continue
      for (const joint of gone) {
        this.uses[joint]--
        joints[joints.indexOf(joint)] = 0
      }
      const message = `The skin of entity ${eid} has lost joint ${gone.join(', ')}, which keeps its last matrix. Call addSkin again, or removeSkin.`
      this.warnings.push({ code: 'removed-joint', message, entities: [eid, ...gone] })
    }
    this.lost.fill(0, 0, this.state.words)
    this.anyLost = false
  }
}
