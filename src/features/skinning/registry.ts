import type { EntityId } from 'bitecs'
import { MATRIX } from '../../components/catalog.js'
import { requireTransform } from '../../ecs/checks.js'
import type { Entities } from '../../ecs/entities.js'
import { TransformError, warn } from '../../errors/errors.js'
import type { Clones } from '../../hierarchy/clone.js'
import { RangeAllocator } from '../../memory/ranges.js'
import { EntityReferences } from '../../memory/references.js'
import { MoveLog } from '../../update/move-log.js'
import type { Feature, FeatureParts } from '../../world/features.js'
import type { Parts } from '../../world/state.js'
import { BindPoses, type BindPose } from './bind-poses.js'
import { Palettes } from './palettes.js'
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

/** A prefab's skin, which takes no room. */
interface Template extends SkinData {
  readonly generations: readonly number[]
}

type Room = Pick<Skin, 'offset' | 'pose'>

export function requireJoints(entities: Entities, eid: EntityId, joints: readonly EntityId[]): void {
  for (const joint of joints) {
    requireTransform(entities, joint)
    if (!entities.isPrefab(joint) || entities.isPrefab(eid)) continue
    const remedy = 'Clone the skin and its joints together.'
    throw new TransformError('bad-skin', `Entity ${eid}: joint ${joint} is a prefab. ${remedy}`)
  }
}

/** One world's skins: their room, and their joints. */
export class SkinRegistry implements Feature {
  readonly skins = new Map<EntityId, Skin>()
  readonly schedule: SkinSchedule
  readonly palettes: Palettes
  private readonly ranges: RangeAllocator
  private usedPalettes: Float32Array | undefined
  private readonly poses: BindPoses
  private readonly templates = new Map<EntityId, Template>()
  private readonly moved: MoveLog
  private readonly jointUses: EntityReferences
  /** In step with the palettes: the skinned entity. */
  private readonly owners: Int32Array
  /** By skinned entity: the joints that it has lost since the last frame. */
  private readonly lostJoints = new Map<EntityId, Set<EntityId>>()

  constructor(private readonly parts: FeatureParts & Parts<'entities' | 'changes'>) {
    const { jointCapacity } = parts.settings
    this.palettes = new Palettes(parts, jointCapacity)
    this.schedule = new SkinSchedule(this.palettes)
    this.ranges = new RangeAllocator(jointCapacity)
    this.poses = new BindPoses(this.palettes.inverseBinds)
    this.moved = new MoveLog(parts)
    this.jointUses = new EntityReferences(this.palettes.joints, parts.storage.layout.ids)
    this.owners = new Int32Array(jointCapacity)
  }

  get buffer(): Float32Array {
    const length = this.ranges.end * 16
    if (this.usedPalettes?.length !== length) this.usedPalettes = this.palettes.matrices.subarray(0, length)
    return this.usedPalettes
  }

  /** Gives each entity its skin, in place of any that it has. If there is no room for them all, nothing changes. */
  add(skins: ReadonlyMap<EntityId, SkinData>): void {
    const { entities } = this.parts
    const rooms = new Map<EntityId, Room>()
    try {
      for (const [eid, data] of skins) if (!entities.isPrefab(eid)) rooms.set(eid, this.reserve(eid, data))
    } catch (error) {
      for (const [eid, { offset, pose }] of rooms) {
        if (offset !== this.skins.get(eid)?.offset) this.ranges.free(offset, skins.get(eid)!.joints.length)
        this.poses.release(pose)
      }
      throw error
    }
    for (const [eid, data] of skins) {
      const room = rooms.get(eid)
      this.removed(eid, room?.offset)
      if (room) this.install(eid, data.joints, room)
      else this.templates.set(eid, { ...data, generations: data.joints.map((joint) => entities.generation[joint]) })
    }
  }

  update(): void {
    this.schedule.run(this.moved.bits)
    this.moved.clear()
    if (this.lostJoints.size === 0) return
    for (const [eid, joints] of this.lostJoints) {
      this.lostJoints.delete(eid)
      const message = `The skin of entity ${eid} has lost joint ${[...joints].join(', ')}, which keeps its last matrix. Call addSkin again, or removeSkin.`
      warn(this.parts.settings, 'removed-joint', message, [eid, ...joints])
    }
  }

  /** Drops the entity's skin. Its range of the buffer is kept if it starts at `reusedOffset`. */
  removed(eid: EntityId, reusedOffset?: number): void {
    this.templates.delete(eid)
    const skin = this.skins.get(eid)
    if (!skin) return
    this.skins.delete(eid)
    this.lostJoints.delete(eid)
    this.schedule.remove(skin.slot)
    for (let index = 0; index < skin.joints.length; index++) this.jointUses.set(skin.offset + index, 0)
    if (skin.offset !== reusedOffset) this.ranges.free(skin.offset, skin.joints.length)
    this.poses.release(skin.pose)
  }

  transformLost(joint: EntityId): void {
    for (let use; (use = this.jointUses.find(joint)) >= 0;) {
      this.jointUses.set(use, 0)
      const owner = this.owners[use]
      this.lostJoints.set(owner, (this.lostJoints.get(owner) ?? new Set<EntityId>()).add(joint))
    }
  }

  cloned(clones: Clones): void {
    const copies = new Map<EntityId, SkinData>()
    for (const [source, clone] of clones) {
      const data = this.dataOf(source)
      if (!data) continue
      const joints = data.joints.map((joint) => clones.get(joint) ?? joint)
      requireJoints(this.parts.entities, clone, joints.filter(Boolean))
      copies.set(clone, { inverseBinds: data.inverseBinds, joints })
    }
    this.add(copies)
  }

  private dataOf(eid: EntityId): SkinData | undefined {
    const skin = this.skins.get(eid)
    if (skin) return { joints: [...skin.joints], inverseBinds: skin.pose.matrices }
    const template = this.templates.get(eid)
    if (!template) return undefined
    const { generation } = this.parts.entities
    const joints = template.joints.map((joint, at) => (generation[joint] === template.generations[at] ? joint : 0))
    return { joints, inverseBinds: template.inverseBinds }
  }

  /** A skin that replaces one of the same size takes its range. */
  private reserve(eid: EntityId, { joints: { length }, inverseBinds }: SkinData): Room {
    const old = this.skins.get(eid)
    const pose = this.poses.acquire(inverseBinds)
    const offset = pose && (old?.joints.length === length ? old.offset : this.ranges.allocate(length))
    if (pose && offset !== undefined) return { offset, pose }
    if (pose) this.poses.release(pose)
    const remedy = `Raise jointCapacity (${this.parts.settings.jointCapacity}) in registerTransforms.`
    throw new TransformError('capacity', `Entity ${eid}: there is no room for ${length} more joints. ${remedy}`)
  }

  private install(eid: EntityId, jointList: readonly EntityId[], { offset, pose }: Room): void {
    const end = offset + jointList.length
    const palette = this.palettes.matrices.subarray(offset * 16, end * 16)
    jointList.forEach((joint, index) => {
      this.jointUses.set(offset + index, joint)
      palette.set(MATRIX.identity, index * 16)
    })
    this.owners.fill(eid, offset, end)
    const slot = this.schedule.add(offset, pose.offset, jointList.length)
    this.skins.set(eid, { offset, slot, joints: this.palettes.joints.subarray(offset, end), palette, pose })
  }
}
