import { Prefab, type EntityId } from 'bitecs'
import { MATRIX } from '../../components/catalog.js'
import { Id } from '../../components/ids.js'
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
  /** The removed joints of which the user has yet to be told. */
  readonly lost?: readonly EntityId[]
}

export interface Skin {
  /** In the buffer, counted in joints. */
  readonly offset: number
  /** In the schedule. */
  readonly slot: number
  readonly joints: Int32Array
  readonly palette: Float32Array
  readonly bindPose: BindPose
  /** The user's copy of `palette`, whose range may go to another skin. */
  lent?: Float32Array
}

/** A skin that was given to a prefab. It takes no room until its entity is live, or its palette is asked for. */
interface Template extends SkinData {
  readonly generations: readonly number[]
  isCulled?: boolean
  /** The user has been told that it finds no room. */
  isReported?: boolean
}

type Room = Pick<Skin, 'offset' | 'bindPose'>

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
  private readonly skins = new Map<EntityId, Skin>()
  private readonly schedule: SkinSchedule
  private readonly palettes: Palettes
  private readonly ranges: RangeAllocator
  private usedPalettes: Float32Array | undefined
  private readonly bindPoses: BindPoses
  private readonly templates = new Map<EntityId, Template>()
  /** The templates whose entities have lost the tag. They get their room later, so that untagging cannot fail. */
  private readonly untagged = new Set<EntityId>()
  /** Whether a template was untagged, or room was freed, since the last try at placing those. */
  private mayPlace = false
  /** By slot. */
  private readonly lentSkins = new Map<number, Skin>()
  private readonly moved: MoveLog
  private readonly jointUses: EntityReferences
  /** By place in the palettes. */
  private readonly skinnedEntities: Int32Array
  /** By skinned entity: the joints that it has lost since the last frame. */
  private readonly lostJoints = new Map<EntityId, Set<EntityId>>()

  constructor(private readonly parts: FeatureParts & Parts<'entities' | 'changes'>) {
    const { jointCapacity } = parts.settings
    this.palettes = new Palettes(parts, jointCapacity)
    this.schedule = new SkinSchedule(this.palettes)
    this.ranges = new RangeAllocator(jointCapacity)
    this.bindPoses = new BindPoses(this.palettes.inverseBinds)
    this.moved = new MoveLog(parts)
    this.jointUses = new EntityReferences(this.palettes.joints, parts.storage.layout.ids)
    this.skinnedEntities = new Int32Array(jointCapacity)
    // `prefabChanged` leaves out entities with no transform, which may have a skin too.
    parts.entities.hooks.watch(Prefab, (eid) => this.retagged(eid))
  }

  get buffer(): Float32Array {
    if (this.mayPlace) this.placeUntagged()
    const length = this.ranges.end * 16
    if (this.usedPalettes?.length !== length) this.usedPalettes = this.palettes.matrices.subarray(0, length)
    return this.usedPalettes
  }

  /** The entity's skin, which is given its room if it has none yet. */
  find(eid: EntityId): Skin | undefined {
    const template = this.templates.get(eid)
    if (template) this.place(eid, template)
    return this.skins.get(eid)
  }

  /** Returns whether the entity has a skin. */
  setCulled(eid: EntityId, isCulled: boolean): boolean {
    const skin = this.skins.get(eid)
    if (skin) {
      this.schedule.setCulled(skin.slot, isCulled)
      return true
    }
    const template = this.templates.get(eid)
    if (template) template.isCulled = isCulled
    return template !== undefined
  }

  /** A view of the palette for the user to keep. */
  lend(skin: Skin, view?: Float32Array): Float32Array {
    if (skin.lent) return skin.lent
    this.lentSkins.set(skin.slot, skin)
    this.schedule.watch(skin.slot)
    skin.lent = view ?? skin.palette.slice()
    return skin.lent
  }

  compute({ offset, bindPose, joints, palette, lent }: Skin): void {
    this.palettes.write(offset, bindPose.offset, joints.length)
    lent?.set(palette)
  }

  /** Gives each entity its skin, in place of any that it has. If there is no room for them all, nothing changes. */
  add(skins: ReadonlyMap<EntityId, SkinData>): void {
    const { entities } = this.parts
    const rooms = new Map<EntityId, Room>()
    const withStaleViews: EntityId[] = []
    try {
      for (const [eid, data] of skins) if (!entities.isPrefab(eid)) rooms.set(eid, this.reserve(eid, data))
    } catch (error) {
      for (const [eid, { offset, bindPose }] of rooms) {
        if (offset !== this.skins.get(eid)?.offset) this.ranges.free(offset, skins.get(eid)!.joints.length)
        this.bindPoses.release(bindPose)
      }
      throw error
    }
    for (const [eid, data] of skins) {
      const room = rooms.get(eid)
      const view = this.skins.get(eid)?.lent
      this.removed(eid, room?.offset)
      if (room) this.install(eid, data, room)
      else this.templates.set(eid, { ...data, generations: data.joints.map((joint) => entities.generation[joint]) })
      if (view && room && view.length === data.joints.length * 16) this.lend(this.skins.get(eid)!, view)
      else if (view) withStaleViews.push(eid)
    }
    for (const eid of withStaleViews) {
      const message = `Entity ${eid} has a new skin, which its old matrices do not follow. Call getSkinMatrices again.`
      warn(this.parts.settings, 'stale-view', message, [eid])
    }
  }

  update(): void {
    if (this.mayPlace) this.placeUntagged()
    this.schedule.run(this.moved.bits, this.refreshLent)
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
    if (this.templates.delete(eid)) this.untagged.delete(eid)
    const skin = this.skins.get(eid)
    if (!skin) return
    this.skins.delete(eid)
    this.lostJoints.delete(eid)
    this.lentSkins.delete(skin.slot)
    this.mayPlace = this.untagged.size > 0
    this.schedule.remove(skin.slot)
    for (let index = 0; index < skin.joints.length; index++) this.jointUses.set(skin.offset + index, 0)
    if (skin.offset !== reusedOffset) this.ranges.free(skin.offset, skin.joints.length)
    this.bindPoses.release(skin.bindPose)
  }

  transformLost(joint: EntityId): void {
    for (let use = this.jointUses.find(joint); use >= 0; use = this.jointUses.find(joint)) {
      this.jointUses.set(use, 0)
      const eid = this.skinnedEntities[use]
      this.lostJoints.set(eid, (this.lostJoints.get(eid) ?? new Set<EntityId>()).add(joint))
    }
  }

  cloned(clones: Clones): void {
    const copies = new Map<EntityId, SkinData>()
    for (const [source, clone] of clones) {
      const data = this.dataOf(source)
      if (!data) continue
      const joints = data.joints.map((joint) => clones.get(joint) ?? joint)
      requireJoints(this.parts.entities, clone, joints.filter(Boolean))
      copies.set(clone, { ...data, joints })
    }
    this.add(copies)
  }

  private readonly refreshLent = (slot: number): void => {
    const { lent, palette } = this.lentSkins.get(slot)!
    lent!.set(palette)
  }

  private retagged(eid: EntityId): void {
    if (!this.templates.has(eid)) return
    if (this.parts.entities.isPrefab(eid)) this.untagged.delete(eid)
    else this.untagged.add(eid)
    this.mayPlace = true
  }

  private place(eid: EntityId, { isCulled = false }: Template): void {
    const data = this.dataOf(eid)!
    const room = this.reserve(eid, data)
    this.removed(eid)
    this.install(eid, data, room)
    this.setCulled(eid, isCulled)
  }

  /** A skin that finds no room waits until another gives some up. */
  private placeUntagged(): void {
    const problems = new Map<EntityId, string>()
    this.mayPlace = false
    for (const eid of this.untagged) {
      const template = this.templates.get(eid)!
      try {
        this.place(eid, template)
      } catch (error) {
        if (!(error instanceof TransformError)) throw error
        if (!template.isReported) problems.set(eid, error.message)
        template.isReported = true
      }
    }
    for (const [eid, problem] of problems)
      warn(this.parts.settings, 'capacity', `${problem} Its skin waits for room.`, [eid])
  }

  private dataOf(eid: EntityId): SkinData | undefined {
    const skin = this.skins.get(eid)
    if (skin) return { joints: [...skin.joints], inverseBinds: skin.bindPose.matrices }
    const template = this.templates.get(eid)
    if (!template) return undefined
    const { entities } = this.parts
    const isThere = (joint: EntityId, at: number): boolean =>
      entities.generation[joint] === template.generations[at] && entities.has(joint, Id.LocalToWorld)
    const joints = template.joints.map((joint, at) => (joint && isThere(joint, at) ? joint : 0))
    const lost = template.joints.filter((joint, at) => joint !== joints[at])
    return { joints, inverseBinds: template.inverseBinds, lost }
  }

  /** A skin that replaces one of the same size takes its range. */
  private reserve(eid: EntityId, { joints: { length }, inverseBinds }: SkinData): Room {
    const old = this.skins.get(eid)
    const bindPose = this.bindPoses.acquire(inverseBinds)
    const offset = bindPose && (old?.joints.length === length ? old.offset : this.ranges.allocate(length))
    if (bindPose && offset !== undefined) return { offset, bindPose }
    if (bindPose) this.bindPoses.release(bindPose)
    const remedy = `Raise jointCapacity (${this.parts.settings.jointCapacity}) in registerTransforms.`
    throw new TransformError('capacity', `Entity ${eid}: there is no room for ${length} more joints. ${remedy}`)
  }

  private install(eid: EntityId, { joints: jointList, lost }: SkinData, { offset, bindPose }: Room): void {
    const end = offset + jointList.length
    const palette = this.palettes.matrices.subarray(offset * 16, end * 16)
    jointList.forEach((joint, index) => {
      this.jointUses.set(offset + index, joint)
      palette.set(MATRIX.identity, index * 16)
    })
    if (lost?.length) this.lostJoints.set(eid, new Set(lost))
    this.skinnedEntities.fill(eid, offset, end)
    const slot = this.schedule.add(offset, bindPose.offset, jointList.length)
    this.skins.set(eid, { offset, slot, joints: this.palettes.joints.subarray(offset, end), palette, bindPose })
  }
}
