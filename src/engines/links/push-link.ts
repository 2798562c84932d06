import type { EntityId } from 'bitecs'
import { mat4 } from 'gl-matrix'
import { MATRIX, toMask } from '../../components/catalog.js'
import { Id } from '../../components/ids.js'
import type { EditingParts } from '../../hierarchy/edits.js'
import { invertOrZero } from '../../maths/inverse.js'
import { newMatrix } from '../../maths/scratch.js'
import type { MoveLog } from '../../update/move-log.js'
import { Local, type Driver, type Elements } from './driver.js'
import {
  decomposeLocals,
  differIn,
  newLocals,
  readEntityLocals,
  readTrueLocals,
  writeEntityLocals,
} from './local-values.js'
import { pushLinkOf, removeOverrides } from './overrides.js'

/** What all of one engine's links in a world share. */
export interface LinkContext<Thing> {
  readonly parts: EditingParts
  readonly driver: Driver<Thing>
  /** Counts the pushes that had something to copy. */
  readonly pushes: number
  readonly moved: MoveLog
  entityOf(thing: Thing): EntityId | null
  unlink(eid: EntityId): void
}

const COMPOSITES = toMask([Id.CompositeRotation, Id.CompositeScale])
const NOT_IN_ENGINES = toMask([Id.ParentScaleInverse, Id.PostRotation])

const current = newLocals()
const wanted = newLocals()
const ofEntity = newLocals()
const space = newMatrix()
const matrix = newMatrix()

/** One number that stands for an object's local values, to notice a write without keeping all ten. */
function checksumOf(values: Float64Array): number {
  let sum = 0
  for (let at = 0; at < Local.Length; at++) sum += values[at] * Math.sqrt(at + 2)
  return sum
}

/** An object whose world matrix comes from an entity. */
export class PushLink<Thing> {
  readonly elements: Elements
  /** Whether the driver's `afterPush` is to be called. */
  needsNotice = true
  /** Whether the engine may have work to do among the object's descendants. The driver keeps it. */
  hasWorkBelow = true
  /** Whatever else the driver must keep. */
  saved: unknown
  readonly firstParent: Thing | null
  private readonly linkedAt: number
  private shownAt: number
  private readonly checksum: number
  private hadIgnoredWrite = false
  private wasAhead = false
  /** The object's local values as this link last left them. */
  private shown: Float64Array | undefined
  /** One way: the object's own local values, to give back. Two ways: the entity's, as they were last exchanged. */
  private kept: Float64Array | undefined

  constructor(
    readonly context: LinkContext<Thing>,
    readonly eid: EntityId,
    readonly thing: Thing,
    readonly isTwoWay: boolean,
  ) {
    const { driver, parts } = context
    this.saved = this.shown = this.kept = undefined
    this.linkedAt = this.shownAt = context.pushes
    this.firstParent = driver.parentOf(thing)
    driver.readLocal(thing, current)
    this.checksum = checksumOf(current)
    if (isTwoWay) {
      this.shown = current.slice()
      this.kept = readEntityLocals(parts, eid, newLocals())
    }
    this.elements = driver.takeOver(this)
  }

  get wasPushed(): boolean {
    return this.context.pushes > this.linkedAt
  }

  /** Whether something has written local values that have no effect. */
  get hasIgnoredWrite(): boolean {
    this.context.driver.readLocal(this.thing, current)
    return !this.isTwoWay && (this.hadIgnoredWrite || this.isWritten())
  }

  /**
   * Whether a two-way object, or its parent, was written since the last exchange. Until the next push, the engine then
   * computes its matrix, because a tool may read that straight after its write, as `lookAt` does.
   */
  isAheadOfEntity(): boolean {
    if (!this.isTwoWay || this.wasAhead) return this.wasAhead
    const { driver, moved } = this.context
    driver.readLocal(this.thing, current)
    this.wasAhead =
      differIn(current, this.shown!, 0, Local.Length) || pushLinkOf(driver.parentOf(this.thing))?.wasAhead === true
    if (this.wasAhead) moved.add(this.eid)
    return this.wasAhead
  }

  /** Brings a one-way object's local values up to date. That is too slow for every push, so readers ask for it. */
  showLocals(always = false): void {
    const { driver, pushes } = this.context
    if (this.isTwoWay || !this.wasPushed || (this.shownAt === pushes && !always)) return
    this.shownAt = pushes
    this.keepOwnLocals()
    if (!this.findLocals() || (!always && !differIn(wanted, current, 0, Local.Length))) return
    driver.writeLocal(this.thing, wanted)
    driver.readLocal(this.thing, this.shown!)
  }

  /** Copies to the entity what was written to the object, except where the user has written the entity too. */
  pullLocals(): void {
    const { driver, parts } = this.context
    driver.readLocal(this.thing, current)
    if (!differIn(current, this.shown!, 0, Local.Length)) return
    readEntityLocals(parts, this.eid, ofEntity)
    readTrueLocals(parts, this.eid, wanted)
    // A quaternion is taken whole, and the rest axis by axis.
    for (let from = 0, to; from < Local.Length; from = to) {
      to = from === Local.Rotation ? Local.Scale : from + 1
      if (!differIn(current, this.shown!, from, to) || differIn(ofEntity, this.kept!, from, to)) continue
      for (let at = from; at < to; at++) this.kept![at] = Math.fround((wanted[at] = current[at]))
    }
    this.shown!.set(current)
    writeEntityLocals(parts, this.eid, wanted, readTrueLocals(parts, this.eid, ofEntity))
  }

  /** Copies the entity's local values to the object, so that the engine's tools carry on from them. */
  pushLocals(): void {
    const { driver, parts } = this.context
    const { shown } = this
    this.wasAhead = false
    this.kept!.set(readEntityLocals(parts, this.eid, ofEntity))
    driver.readLocal(this.thing, current)
    wanted.set(current)
    for (let from = 0, to; from < Local.Length; from = to) {
      to = from === Local.Rotation ? Local.Scale : from + 1
      // A write since the pull waits for the next one, and a value that is right keeps its float64 digits.
      if (differIn(current, shown!, from, to)) continue
      for (let at = from; at < to; at++) if (Math.fround(current[at]) !== ofEntity[at]) wanted[at] = ofEntity[at]
    }
    if (!differIn(wanted, current, 0, Local.Length)) return
    driver.writeLocal(this.thing, wanted)
    driver.readLocal(this.thing, wanted)
    for (let at = 0; at < Local.Length; at++) if (current[at] === shown![at]) shown![at] = wanted[at]
  }

  giveBack(staysPut: boolean): void {
    const { driver } = this.context
    if (!this.isTwoWay && staysPut) {
      if (this.wasPushed && this.splitMatrix(this.spaceAbove())) driver.writeLocal(this.thing, wanted)
    } else if (!this.isTwoWay && this.kept) {
      this.keepOwnLocals()
      driver.writeLocal(this.thing, this.kept)
    }
    removeOverrides(this.thing as object)
    driver.giveBack(this)
  }

  /** What differs from the values that this link showed is the object's own. */
  private keepOwnLocals(): void {
    this.context.driver.readLocal(this.thing, current)
    const isWritten = this.isWritten()
    const shown = (this.shown ??= current.slice())
    const own = (this.kept ??= current.slice())
    if (!isWritten) return
    this.hadIgnoredWrite = true
    for (let at = 0; at < Local.Length; at++) if (current[at] !== shown[at]) own[at] = shown[at] = current[at]
  }

  /** Whether `current` differs from what this link last left in a one-way object. */
  private isWritten(): boolean {
    return this.shown ? differIn(current, this.shown, 0, Local.Length) : !Object.is(checksumOf(current), this.checksum)
  }

  /** Leaves in `wanted` the local values that give the pushed matrix. Returns false under a singular parent. */
  private findLocals(): boolean {
    const { driver, parts } = this.context
    const { eid, thing } = this
    const parent = driver.parentOf(thing)
    const ownSpace = driver.spaceOf?.(thing)
    const entityParent = parts.tree.linkedParent(eid)
    const isSameSpace = entityParent
      ? !ownSpace && parent && this.context.entityOf(parent) === entityParent
      : mat4.exactEquals(this.spaceAbove() as mat4, MATRIX.identity as mat4)
    const foreign = driver.hasPivot?.(thing) ? NOT_IN_ENGINES : NOT_IN_ENGINES | COMPOSITES
    // Copying keeps the mirrors, zero scales and pivots that splitting a matrix would lose.
    if (isSameSpace && parts.storage.localReads[eid] && !(parts.entities.mask[eid] & foreign)) {
      readEntityLocals(parts, eid, wanted)
      return true
    }
    return this.splitMatrix(this.spaceAbove())
  }

  /** What the engine multiplies the object's local matrix by. */
  private spaceAbove(): ArrayLike<number> {
    const { driver } = this.context
    const parent = driver.parentOf(this.thing)
    const ownSpace = driver.spaceOf?.(this.thing)
    return ownSpace ?? (parent ? (pushLinkOf(parent)?.elements ?? driver.worldMatrix(parent)) : MATRIX.identity)
  }

  private splitMatrix(above: ArrayLike<number>): boolean {
    matrix.set(above)
    if (!invertOrZero(space, matrix)) return false
    matrix.set(this.elements)
    decomposeLocals(mat4.multiply(matrix, space, matrix) as Float64Array, wanted)
    return true
  }
}
