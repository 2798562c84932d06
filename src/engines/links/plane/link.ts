import type { EntityId } from 'bitecs'
import { has } from '../../../components/catalog.js'
import { Id } from '../../../components/ids.js'
import { FULL_CIRCLE, newPlaneMatrix, SAME_ANGLE } from '../../../maths/plane.js'
import { pushLinkOf } from '../overrides.js'
import { Exchange } from './exchange.js'
import type { PlaneLinks } from './links.js'
import type { Space } from './space.js'
import { dropRounding, Flat, newValues, splitMatrix, storeChecksum } from './values.js'

/** A cycle of parents must not hold a push up. */
const MAX_DEPTH = 1000

const current = newValues()
const wanted = newValues()
const matrix = newPlaneMatrix()
const checksum = new Float64Array(1)

export function planeLinkOf<Thing>(thing: Thing | null): PlaneLink<Thing> | undefined {
  return pushLinkOf(thing) as PlaneLink<Thing> | undefined
}

/** A 2D object whose place comes from an entity. */
export class PlaneLink<Thing> {
  /** Where the object is, and its index among the members there. */
  space!: Space<Thing>
  place = 0
  /** The objects that it holds, if any of them is pushed. */
  inner: Space<Thing> | undefined = undefined
  /** The engine is given a matrix, and the local values only when they are asked for. */
  readonly takesMatrix: boolean
  /** It is pushed one way, and has only a position, a rotation and two scales. */
  readonly isBare: boolean
  /** The matrix is newer than the local values. */
  isAhead = false
  wasPushed = false
  hadIgnoredWrite = false
  /** Whether the object came with a scale, which the push replaces. One from a pool has its last entity's. */
  readonly hadOwnScale: boolean
  /** Present on a two-way link. */
  readonly exchange: Exchange | undefined
  /** The object's own local values, to give back. */
  private readonly own: number[]
  private isWriting = false

  constructor(
    readonly context: PlaneLinks<Thing & object>,
    readonly eid: EntityId,
    readonly thing: Thing & object,
    readonly isTwoWay: boolean,
  ) {
    context.driver.readLocal(thing, current)
    storeChecksum(context.checksums, eid, current)
    this.own = Array.from(current)
    this.hadOwnScale = (current[Flat.ScaleX] !== 1 || current[Flat.ScaleY] !== 1) && !('_transformLink' in thing)
    this.exchange = isTwoWay ? new Exchange(context.parts, eid, current) : undefined
    this.isBare = !isTwoWay && !context.driver.hasSkew(thing)
    this.takesMatrix = context.driver.takeOver(this as PlaneLink<Thing & object>)
  }

  /** Whether something has written local values that do not count. */
  get hasIgnoredWrite(): boolean {
    if (this.isTwoWay) return this.hadIgnoredWrite
    this.readCurrent()
    return this.hadIgnoredWrite
  }

  /** Gives the object the local values that make `local`. */
  writeLocals(local: Float64Array): void {
    const { driver, checksums } = this.context
    const { thing, exchange } = this
    this.readCurrent()
    for (let at = 0; at < Flat.Length; at++) wanted[at] = current[at]
    const mustAsk = this.isTwoWay || this.takesMatrix || local[0] * local[3] - local[1] * local[2] <= 0
    splitMatrix(wanted, local, mustAsk && this.flipsY(), driver.hasSkew(thing))
    if (this.isTwoWay || this.takesMatrix) this.keepTurns()
    dropRounding(wanted, current)
    exchange?.spareWrites(wanted, current)
    this.write(wanted)
    if (driver.wrapsAngles) driver.readLocal(thing, wanted)
    exchange?.notePush(wanted, current)
    storeChecksum(checksums, this.eid, wanted)
  }

  /** Brings the local values of an object that takes a matrix up to date. That is too slow for every push. */
  showLocals(): void {
    if (!this.takesMatrix || !this.wasPushed || this.isWriting) return
    if (!this.readCurrent() && !this.isAhead) return
    this.isAhead = false
    this.context.driver.readMatrix!(this.thing, matrix)
    this.writeLocals(matrix)
  }

  /** What a push wrote before it was cut short by an error must not pass for the user's write. */
  noteBrokenWrite(): void {
    const { driver, checksums } = this.context
    if (driver.isDestroyed(this.thing)) return
    driver.readLocal(this.thing, wanted)
    this.exchange?.notePush(wanted, current)
    storeChecksum(checksums, this.eid, wanted)
  }

  giveBack(staysPut: boolean): void {
    const { driver } = this.context
    const isThere = !driver.isDestroyed(this.thing)
    if (isThere && staysPut) this.showLocals()
    else if (isThere && !this.isTwoWay) {
      driver.readLocal(this.thing, current)
      wanted.set(this.own)
      this.write(wanted)
    }
    driver.giveBack(this as PlaneLink<Thing & object>)
  }

  /** Fills `current`. Returns whether a one-way object has been written since this link last did. */
  private readCurrent(): boolean {
    const { driver, checksums } = this.context
    driver.readLocal(this.thing, current)
    storeChecksum(checksum, 0, current)
    const last = checksums[this.eid]
    const isWritten = !this.isTwoWay && checksum[0] !== last && (last === last || checksum[0] === checksum[0])
    if (isWritten) this.hadIgnoredWrite = true
    return isWritten
  }

  private write(values: Float64Array): void {
    this.isWriting = true
    try {
      this.context.driver.writeLocal(this as PlaneLink<Thing & object>, values, current)
    } finally {
      this.isWriting = false
    }
  }

  /** Whether the entities from the object's container down mirror the Y axis, so that a flip stays on its axis. */
  private flipsY(): boolean {
    const { entities, tree, storage } = this.context.parts
    const top = this.space.owner?.eid
    let flips = false
    for (let eid = this.eid, left = MAX_DEPTH; eid && eid !== top && left-- > 0; eid = tree.linkedParent(eid)) {
      const mask = entities.mask[eid]
      if (has(mask, Id.Scale)) flips = flips !== storage.values[Id.Scale][0][eid] < 0
      else if (has(mask, Id.NonUniformScale)) flips = flips !== storage.values[Id.NonUniformScale][1][eid] < 0
    }
    return flips
  }

  /** The rotation takes the entity's own angle where that is the same one, and otherwise carries on from its last. */
  private keepTurns(): void {
    const { parts, driver } = this.context
    const hasAngle = !driver.wrapsAngles && parts.entities.has(this.eid, Id.RotationEulerXYZ)
    // `nearestTurn` is spelled out, as the numbers that pass through a call may be allocated.
    if (hasAngle) {
      const own = parts.storage.values[Id.RotationEulerXYZ][2][this.eid]
      const gap = own - wanted[Flat.Rotation]
      if (Math.abs(gap - FULL_CIRCLE * Math.round(gap / FULL_CIRCLE)) < SAME_ANGLE) {
        wanted[Flat.Rotation] = own
        return
      }
    }
    const turns = Math.round((current[Flat.Rotation] - wanted[Flat.Rotation]) / FULL_CIRCLE)
    if (Number.isFinite(turns)) wanted[Flat.Rotation] += FULL_CIRCLE * turns
  }
}
