import type { EntityId } from 'bitecs'
import { mat4 } from 'gl-matrix'
import { has, MATRIX, toMask } from '../../components/catalog.js'
import { Id } from '../../components/ids.js'
import type { EditingParts } from '../../hierarchy/edits.js'
import { invertOrZero } from '../../maths/inverse.js'
import { newMatrix } from '../../maths/scratch.js'
import { hasBit } from '../../memory/bitset.js'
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
import { removeViews, type Views } from './views.js'

/** What all of one engine's links in a world share. */
export interface LinkContext<Thing> {
  readonly parts: EditingParts
  readonly driver: Driver<Thing>
  /** Grows with each push that has something to copy. */
  readonly pushes: number
  readonly moved: MoveLog
  entityOf(thing: Thing): EntityId | null
  unlink(eid: EntityId): void
}

export const COMPOSITES = toMask([Id.CompositeRotation, Id.CompositeScale])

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

/** A quaternion is taken whole, and the rest axis by axis. */
function endOfPart(from: Local): number {
  return from === Local.Rotation ? Local.Scale : from + 1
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
  views: Views | undefined
  /** While this is set, a read leaves the local values as they are. */
  holdsLocals = false
  readonly firstParent: Thing | null
  private readonly linkedAt: number
  private shownAt: number
  /** The parent that the shown values are for, and its world matrix, unless that changes only with a push. */
  private shownUnder: Thing | null = null
  private shownSpace: Float64Array | undefined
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
    this.saved = this.views = this.shownSpace = this.shown = this.kept = undefined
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

  /**
   * Brings a one-way object's local values up to date. That is too slow for every push, so readers ask for it.
   * It undoes any write to them, which would otherwise reach a skin or a clone.
   */
  showLocals(always = false): void {
    if (this.isTwoWay || !this.wasPushed || this.holdsLocals) return
    // Finding and writing the values runs engine code and listeners, which may read them.
    this.holdsLocals = true
    try {
      this.renewLocals(always)
    } finally {
      this.holdsLocals = false
    }
  }

  /** Copies to the entity what was written to the object, except where the user has written the entity too. */
  pullLocals(): void {
    const { driver, parts } = this.context
    driver.readLocal(this.thing, current)
    if (!differIn(current, this.shown!, 0, Local.Length)) return
    readEntityLocals(parts, this.eid, ofEntity)
    readTrueLocals(parts, this.eid, wanted)
    for (let from = 0, to; from < Local.Length; from = to) {
      to = endOfPart(from)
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
      to = endOfPart(from)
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
    this.holdsLocals = true
    if (!this.isTwoWay && staysPut) {
      if (this.wasPushed && this.splitMatrix(this.spaceAbove())) driver.writeLocal(this.thing, wanted)
    } else if (!this.isTwoWay && this.kept) {
      driver.readLocal(this.thing, current)
      this.keepOwnLocals()
      driver.writeLocal(this.thing, this.kept)
    }
    if (this.views) removeViews(this.thing as object, this.views)
    removeOverrides(this.thing as object)
    driver.giveBack(this, !this.isTwoWay && !staysPut && !this.hadIgnoredWrite)
  }

  private renewLocals(always: boolean): void {
    const { driver, pushes } = this.context
    const isStale = this.noteSpace() || this.shownAt !== pushes || always
    this.shownAt = pushes
    const isFound = isStale && this.findLocals()
    driver.readLocal(this.thing, current)
    if (!isStale && !this.isWritten()) return
    if (!isFound) wanted.set(this.shown ?? current)
    this.keepOwnLocals()
    if (!always && !differIn(wanted, current, 0, Local.Length)) return
    driver.writeLocal(this.thing, wanted)
    driver.readLocal(this.thing, this.shown!)
  }

  /** Returns whether the object has another parent than at the last call, or the engine has moved that. */
  private noteSpace(): boolean {
    const { driver } = this.context
    const parent = driver.parentOf(this.thing)
    let isNew = parent !== this.shownUnder
    this.shownUnder = parent
    if (!parent || pushLinkOf(parent)?.context === this.context) return isNew
    const now = driver.lastWorldMatrix(parent)
    const last = (this.shownSpace ??= newMatrix())
    for (let at = 0; at < 16; at++) {
      isNew ||= last[at] !== now[at]
      last[at] = now[at]
    }
    return isNew
  }

  /** What differs in `current` from the values that this link showed is the object's own. */
  private keepOwnLocals(): void {
    const isWritten = this.isWritten()
    const shown = (this.shown ??= current.slice())
    const own = (this.kept ??= current.slice())
    if (!isWritten) return
    this.hadIgnoredWrite = true
    for (let from = 0, to; from < Local.Length; from = to) {
      to = endOfPart(from)
      if (!differIn(current, shown, from, to)) continue
      for (let at = from; at < to; at++) own[at] = shown[at] = current[at]
    }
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
    // Copying keeps the mirrors, zero scales and pivots that splitting a matrix would lose.
    if (isSameSpace && this.composesAlike()) {
      readEntityLocals(parts, eid, wanted)
      return true
    }
    return this.splitMatrix(this.spaceAbove())
  }

  /** Whether the engine would make the same of the entity's position, rotation and scale as the systems do. */
  private composesAlike(): boolean {
    const { driver, parts } = this.context
    const { eid, thing } = this
    const mask = parts.entities.mask[eid]
    if (!parts.storage.localReads[eid] || hasBit(parts.storage.customInheritance, eid)) return false
    if (has(mask, Id.PostRotation)) return false
    if (has(mask, Id.ParentScaleInverse) && !driver.cancelsParentScale?.(thing)) return false
    return Boolean(mask & COMPOSITES) === Boolean(driver.hasPivot?.(thing))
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
    mat4.multiply(matrix, space, matrix)
    const { driver } = this.context
    if (driver.hasPivot?.(this.thing)) driver.removePivot!(this.thing, matrix)
    decomposeLocals(matrix, wanted)
    return true
  }
}
