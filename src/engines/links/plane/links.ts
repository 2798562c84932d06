import type { EntityId } from 'bitecs'
import { mat2d } from 'gl-matrix'
import { lowestBit } from '../../../components/catalog.js'
import { Id, Stage } from '../../../components/ids.js'
import type { TransformWarning } from '../../../components/types.js'
import { fromPlane, newPlaneMatrix, toPlane } from '../../../maths/plane.js'
import { newMatrix } from '../../../maths/scratch.js'
import { clearBit, createBitset, hasBit, setBit, type Bitset } from '../../../memory/bitset.js'
import { matricesOf } from '../../../memory/storage.js'
import type { TransformState } from '../../../world/state.js'
import { EngineLinks } from '../links.js'
import type { PlaneDriver } from './driver.js'
import { findPlaneFaults } from './findings.js'
import { PlaneLink, planeLinkOf } from './link.js'
import { Space } from './space.js'
import { composeValues, Flat, moveBare, newValues, type Bare } from './values.js'

const [local, above, step] = [newPlaneMatrix(), newPlaneMatrix(), newPlaneMatrix()]
const values = newValues()
const walked = newValues()
const pulledMatrix = newMatrix()

/** Links to a 2D engine, whose objects are placed relative to their containers. */
export class PlaneLinks<Thing extends object> extends EngineLinks<Thing> {
  /** By entity: what stands for its object's local values, as its link last left them. */
  readonly checksums: Float64Array
  /** The containers whose space is the world's, wherever they are. */
  readonly cameras = new WeakSet<Thing>()
  private readonly links: (PlaneLink<Thing> | undefined)[]
  private readonly pushed: Bitset
  private readonly twoWay = new Set<PlaneLink<Thing>>()
  private readonly spaces = new Map<Thing | null, Space<Thing>>()
  /** The spaces whose containers the engine moves, which every push must look at. */
  private readonly polled = new Set<Space<Thing>>()
  /** The links whose objects may have another container. */
  private readonly rehomed = new Set<PlaneLink<Thing>>()
  private hasJustPolled = false
  private readonly worlds: Float32Array

  constructor(
    parts: TransformState,
    override readonly driver: PlaneDriver<Thing>,
  ) {
    super(parts, driver)
    const { ids } = parts.storage.layout
    this.checksums = new Float64Array(ids)
    this.links = new Array<undefined>(parts.entities.capacity + 1).fill(undefined)
    this.pushed = createBitset(ids)
    this.worlds = matricesOf(parts.storage, Id.LocalToWorld)
  }

  noteNewContainer(link: PlaneLink<Thing>): void {
    this.rehomed.add(link)
  }

  setCamera(container: Thing, isCamera: boolean): void {
    if (isCamera === this.cameras.has(container)) return
    if (isCamera) this.cameras.add(container)
    else this.cameras.delete(container)
    for (const space of this.polled) space.wasSeen = false
    this.findOwner(this.spaces.get(container))
  }

  /** For an object that is being destroyed. Its listeners are to find it where it was. */
  letGo(eid: EntityId): void {
    this.dropPush(eid, true)
  }

  validate(findings: TransformWarning[]): void {
    for (const link of this.links) {
      if (link) findings.push(...findPlaneFaults(link, this.findLocal(link) ? local : undefined))
    }
  }

  protected isTwoWay(eid: EntityId): boolean {
    return this.twoWay.size > 0 && this.links[eid]?.isTwoWay === true
  }

  protected isPushed(eid: EntityId): boolean {
    return hasBit(this.pushed, eid)
  }

  protected addPush(eid: EntityId, thing: Thing, isTwoWay: boolean): void {
    const link = (this.links[eid] = new PlaneLink<Thing>(this, eid, thing, isTwoWay))
    setBit(this.pushed, eid)
    if (isTwoWay) this.twoWay.add(link)
    this.enterSpace(link)
    this.findOwner(this.spaces.get(thing))
  }

  protected dropPush(eid: EntityId, staysPut: boolean): void {
    const link = this.links[eid]
    if (!link) return
    this.links[eid] = undefined
    clearBit(this.pushed, eid)
    this.twoWay.delete(link)
    this.rehomed.delete(link)
    link.giveBack(staysPut)
    this.findOwner(link.inner)
    this.leaveSpace(link)
  }

  protected override beforePush(): void {
    if (this.rehomed.size > 0) {
      for (const link of this.rehomed) this.rehome(link)
      this.rehomed.clear()
    }
    this.polled.forEach(this.poll)
    this.hasJustPolled = true
  }

  protected pushMoved(): void {
    // A further round follows a further update, which may have moved containers too.
    if (!this.hasJustPolled) this.polled.forEach(this.poll)
    this.hasJustPolled = false
    const { links, pushed } = this
    const { extent } = this.parts.storage
    const moved = this.moved.bits
    for (let word = -1; (word = extent.nextWord(word, moved)) >= 0;) {
      for (let bits = moved[word] & pushed[word]; bits; bits &= bits - 1) {
        // The user's setters may have unlinked it.
        const link = links[(word << 5) + lowestBit(bits)]
        if (!link) continue
        this.pushOne(link)
        if (!link.inner) continue
        // An object whose entity is still must make up for its container's move.
        const { members } = link.inner
        for (let at = 0; at < members.length; at++) if (!hasBit(moved, members[at].eid)) this.pushOne(members[at])
      }
    }
    this.moved.clear()
  }

  protected pullLocals(): void {
    this.twoWay.forEach(this.pullLocalsOf)
  }

  protected worldMatrixOf(thing: Thing): Float64Array | undefined {
    if (this.driver.isDestroyed(thing)) return undefined
    this.findWorldMatrix(local, thing, thing)
    return fromPlane(pulledMatrix, local)
  }

  private pushOne(link: PlaneLink<Thing>): void {
    try {
      this.place(link)
    } catch (error) {
      link.noteBrokenWrite()
      this.failures.addPush(error, link.eid)
    }
  }

  private place(link: PlaneLink<Thing>): void {
    if (!this.findLocal(link)) return
    link.wasPushed = true
    if (link.takesMatrix) {
      link.isAhead = true
      this.driver.writeMatrix!(link.thing, local)
    } else {
      const isQuick = link.isBare && this.driver.needsOnlyFields(link)
      if (isQuick && moveBare(link.thing as Bare, local, this.checksums, link.eid)) return
      link.writeLocals(local)
      link.exchange?.noteEntity()
    }
  }

  /** Leaves in `local` the entity's matrix within the object's container. Returns false if that is flat. */
  private findLocal({ eid, space }: PlaneLink<Thing>): boolean {
    const { worlds } = this
    const { owner } = space
    if (owner && this.followsInPlane(eid, owner.eid)) {
      toPlane(local, matricesOf(this.parts.storage, Id.LocalToParent), eid * 16)
      return true
    }
    toPlane(local, worlds, eid * 16)
    if (owner ? !mat2d.invert(above, toPlane(above, worlds, owner.eid * 16)) : space.isFlat) return false
    if (owner || !space.isIdentity) mat2d.multiply(local, owner ? above : space.inverse, local)
    return true
  }

  /** Whether the entity's matrix in the plane is its parent's there, times its own LocalToParent. */
  private followsInPlane(eid: EntityId, parent: EntityId): boolean {
    const { parentOf, runs, customInheritance } = this.parts.storage
    const isPlain =
      parentOf[eid] === parent && hasBit(runs[Stage.LocalToParent], eid) && !hasBit(customInheritance, eid)
    return isPlain && this.worlds[parent * 16 + 8] === 0 && this.worlds[parent * 16 + 9] === 0
  }

  /**
   * Returns whether an entity has a say in it, through a pushed or pulled object on the way up. A camera's space
   * is the world's for what is under it, and not for the camera itself, if that is the `subject`.
   */
  private findWorldMatrix(out: Float64Array, thing: Thing | null, subject?: Thing): boolean {
    const { driver } = this
    let isLinked = false
    mat2d.identity(out)
    for (; thing && !driver.isDestroyed(thing); thing = driver.parentOf(thing)) {
      if (thing !== subject && this.cameras.has(thing)) return true
      const link = planeLinkOf(thing)
      if (link?.context === this) {
        mat2d.multiply(out, toPlane(step, this.worlds, link.eid * 16), out)
        return true
      }
      isLinked ||= this.pullers.has(thing)
      link?.showLocals()
      driver.readLocal(thing, walked)
      mat2d.multiply(out, composeValues(step, walked), out)
    }
    return isLinked
  }

  private readonly poll = (space: Space<Thing>): void => {
    const { members, wasSeen } = space
    if (this.driver.isDestroyed(space.container!)) return
    const isMeant = this.findWorldMatrix(above, space.container)
    space.wasSeen = true
    if (!space.see(above)) return
    for (let at = 0; at < members.length; at++) this.moved.add(members[at].eid)
    if (wasSeen && !isMeant) this.warnOnce('moved-container', this.driver.cameraAdvice, members[0].eid)
  }

  private readonly pullLocalsOf = (link: PlaneLink<Thing>): void => {
    const { exchange, eid } = link
    this.driver.readLocal(link.thing, values)
    if (!exchange!.isWritten(values)) return
    if (exchange!.isWritten(values, Flat.SkewX, Flat.SkewY + 1)) link.hadIgnoredWrite = true
    if (this.rehomed.delete(link) && this.rehome(link)) this.restate(link)
    const { space } = link
    // The container as it was when the object was last pushed.
    if (space.wasSeen && !space.owner) above.set(space.matrix)
    else this.findWorldMatrix(above, space.container)
    exchange!.pull(values, above, this.driver.wrapsAngles)
    this.moved.add(eid)
  }

  /** A write is measured against what a push would show, which is not the same in another container. */
  private restate(link: PlaneLink<Thing>): void {
    if (this.polled.has(link.space)) this.poll(link.space)
    if (this.findLocal(link)) link.writeLocals(local)
    this.driver.readLocal(link.thing, values)
  }

  private rehome(link: PlaneLink<Thing>): boolean {
    if (this.driver.parentOf(link.thing) === link.space.container) return false
    this.leaveSpace(link)
    this.enterSpace(link)
    this.moved.add(link.eid)
    return true
  }

  private enterSpace(link: PlaneLink<Thing>): void {
    const container = this.driver.parentOf(link.thing)
    if (!this.spaces.has(container)) {
      this.spaces.set(container, new Space(container))
      this.findOwner(this.spaces.get(container))
    }
    this.spaces.get(container)!.add(link)
  }

  private leaveSpace(link: PlaneLink<Thing>): void {
    const { space } = link
    space.delete(link)
    if (space.members.length > 0) return
    if (space.owner) space.owner.inner = undefined
    this.spaces.delete(space.container)
    this.polled.delete(space)
  }

  private findOwner(space: Space<Thing> | undefined): void {
    if (!space) return
    const link = planeLinkOf(space.container)
    const owner = link?.context === this && !this.cameras.has(link.thing) ? link : undefined
    if (space.owner) space.owner.inner = undefined
    space.owner = owner
    space.wasSeen = false
    if (owner) owner.inner = space
    if (owner || !space.container) this.polled.delete(space)
    else this.polled.add(space)
    for (const { eid } of space.members) this.moved.add(eid)
  }
}
