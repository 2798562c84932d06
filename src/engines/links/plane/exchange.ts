// Carries what was written to a two-way object over to its entity, whose parent may be another than the object's.
import type { EntityId } from 'bitecs'
import { mat2d } from 'gl-matrix'
import { has } from '../../../components/catalog.js'
import { Id } from '../../../components/ids.js'
import { eulerOwnerOf } from '../../../components/rules.js'
import { assign, assignScale, type EditingParts } from '../../../hierarchy/edits.js'
import { readAxis } from '../../../maths/axes.js'
import { FULL_CIRCLE, newPlaneMatrix, toPlane } from '../../../maths/plane.js'
import { newMatrix, newVector } from '../../../maths/scratch.js'
import { readValue } from '../../../memory/values.js'
import { currentValues } from '../../../space/current-values.js'
import { placeOrigin } from '../../../space/local-edits.js'
import { turnInPlane } from '../../../space/turn-in-plane.js'
import { modesOf, worldMatrix } from '../../../space/world-matrix.js'
import { composeValues, Flat, newValues } from './values.js'

/** Relative. A change that is less is rounding. */
const NO_CHANGE = 1e-9

const ofEntity = newValues()
const [forOrigin, forAxes, matrix] = [newMatrix(), newMatrix(), newMatrix()]
const [originSpace, axesSpace] = [newPlaneMatrix(), newPlaneMatrix()]
const [before, after] = [newPlaneMatrix(), newPlaneMatrix()]
const [origin, vector] = [newVector(), newVector()]
const change = new Float64Array(1)

/** The entity's own numbers for position, angle and scale. They serve only to tell whether it was written. */
function readEntity({ entities, storage: { values } }: EditingParts, eid: EntityId, out: Float64Array): Float64Array {
  const mask = entities.mask[eid]
  const isEven = has(mask, Id.Scale)
  for (let axis = 0; axis < 2; axis++) {
    out[Flat.X + axis] = values[Id.Translation][axis][eid]
    out[Flat.ScaleX + axis] = values[isEven ? Id.Scale : Id.NonUniformScale][isEven ? 0 : axis][eid]
  }
  out[Flat.Rotation] = values[eulerOwnerOf(mask, Id.Rotation) || Id.Rotation][2][eid]
  return out
}

/** Fills `originSpace` and `axesSpace`: from the object's container to the entity's parent, as of the last update. */
function findSpaces(parts: EditingParts, eid: EntityId, containerToWorld: Float64Array): boolean {
  const { parent, followsParent } = currentValues(parts).focus(eid)
  mat2d.identity(originSpace)
  mat2d.identity(axesSpace)
  if (followsParent) {
    // A parent that no update has seen has no world matrix yet.
    if (parts.edits.needPlan.has(parent)) forOrigin.set(worldMatrix(parts, parent, forAxes))
    else forAxes.set(readValue(parts.storage, Id.LocalToWorld, parent, forOrigin))
    modesOf(parts, eid)?.adaptParent(eid, forOrigin, forAxes)
    if (!mat2d.invert(originSpace, toPlane(originSpace, forOrigin))) return false
    if (!mat2d.invert(axesSpace, toPlane(axesSpace, forAxes))) return false
  }
  mat2d.multiply(originSpace, originSpace, containerToWorld)
  mat2d.multiply(axesSpace, axesSpace, containerToWorld)
  return true
}

export class Exchange {
  /** The object's local values, and the entity's, as they were last exchanged. */
  private readonly shown: Float64Array
  private readonly kept: Float64Array

  constructor(
    private readonly parts: EditingParts,
    private readonly eid: EntityId,
    values: Float64Array,
  ) {
    this.shown = values.slice()
    this.kept = readEntity(parts, eid, newValues())
  }

  isWritten(values: Float64Array, from = 0, to: number = Flat.Length): boolean {
    for (let at = from; at < to; at++) if (values[at] !== this.shown[at] && values[at] === values[at]) return true
    return false
  }

  /** A write since the last pull waits for the next one, which measures it against what was wanted here. */
  spareWrites(wanted: Float64Array, current: Float64Array): void {
    for (let at = 0; at <= Flat.ScaleY; at++) {
      if (!this.isWritten(current, at, at + 1)) continue
      this.shown[at] = wanted[at]
      wanted[at] = current[at]
    }
  }

  notePush(now: Float64Array, old: Float64Array): void {
    for (let at = 0; at <= Flat.SkewX; at++) {
      if (at === Flat.SkewX || !this.isWritten(old, at, at + 1)) this.shown[at] = now[at]
    }
  }

  noteEntity(): void {
    readEntity(this.parts, this.eid, this.kept)
  }

  /** Where the user has written the entity too, that wins, value by value. */
  pull(values: Float64Array, containerToWorld: Float64Array, wrapsAngles: boolean): void {
    const { parts, eid } = this
    if (findSpaces(parts, eid, containerToWorld)) {
      readEntity(parts, eid, ofEntity)
      const local = currentValues(parts).focus(eid)
      readAxis(origin, local.read(local.localId), 3)
      for (let axis = 0; axis < 2; axis++) if (this.takes(values, Flat.ScaleX + axis)) this.pullScale(values, axis)
      if (this.takes(values, Flat.Rotation)) this.pullRotation(values, wrapsAngles)
      this.pullOrigin(values)
      readEntity(parts, eid, this.kept)
    }
    this.shown.set(values)
  }

  private takes(values: Float64Array, at: number): boolean {
    return this.isWritten(values, at, at + 1) && ofEntity[at] === this.kept[at]
  }

  private pullScale(values: Float64Array, axis: number): void {
    const { parts, eid } = this
    const at = Flat.ScaleX + axis
    const ratio = values[at] / this.shown[at]
    const local = currentValues(parts).focus(eid)
    const id = local.localReads ? Id.CompositeScale : local.localId
    if (!local.localReads || local.isUsersFactor(id)) {
      matrix.set(local.read(id))
      for (let row = 0; row < 3; row++) matrix[4 * axis + row] *= ratio
      if (Number.isFinite(ratio)) assign(parts, eid, id, matrix)
      return
    }
    const isEven = has(local.mask, Id.Scale)
    if (isEven) vector.fill(local.read(Id.Scale)[0])
    else if (has(local.mask, Id.NonUniformScale)) vector.set(local.read(Id.NonUniformScale))
    else vector.fill(1)
    const isBoth = isEven && ratio === values[Flat.ScaleY - axis] / this.shown[Flat.ScaleY - axis]
    if (isBoth && axis === 1) return
    // Through a scale of 0 there is no ratio, but the container's own scale still tells.
    const size = Math.sqrt(axesSpace[2 * axis] ** 2 + axesSpace[2 * axis + 1] ** 2)
    vector[axis] = Number.isFinite(ratio) ? vector[axis] * ratio : values[at] * size
    if (isBoth) assign(parts, eid, Id.Scale, vector)
    else assignScale(parts, eid, vector)
  }

  private pullRotation(values: Float64Array, wrapsAngles: boolean): void {
    const turn = values[Flat.Rotation] - this.shown[Flat.Rotation]
    const start = this.shown[Flat.Rotation] + this.shown[Flat.SkewY]
    mat2d.rotate(before, axesSpace, start)
    mat2d.rotate(after, axesSpace, start + turn)
    change[0] = Math.atan2(before[0] * after[1] - before[1] * after[0], before[0] * after[0] + before[1] * after[1])
    const isMirrored = axesSpace[0] * axesSpace[3] < axesSpace[1] * axesSpace[2]
    const turns = Math.round(((isMirrored ? -turn : turn) - change[0]) / FULL_CIRCLE)
    if (!wrapsAngles && Number.isFinite(turns)) change[0] += FULL_CIRCLE * turns
    turnInPlane(this.parts, this.eid, change)
  }

  /** `origin` holds where the entity's was before its scale and rotation were pulled. */
  private pullOrigin(values: Float64Array): void {
    const { parts, eid, kept } = this
    mat2d.multiply(before, originSpace, composeValues(before, this.shown))
    mat2d.multiply(after, originSpace, composeValues(after, values))
    const local = currentValues(parts).focus(eid)
    readAxis(vector, local.read(local.localId), 3)
    let hasMoved = false
    for (let axis = 0; axis < 2; axis++) {
      const size = Math.abs(after[4]) + Math.abs(after[5])
      if (ofEntity[Flat.X + axis] !== kept[Flat.X + axis]) origin[axis] = vector[axis]
      else if (Math.abs(after[4 + axis] - before[4 + axis]) > NO_CHANGE * size) origin[axis] = after[4 + axis]
      hasMoved ||= origin[axis] !== vector[axis]
    }
    if (hasMoved) placeOrigin(parts, eid, origin)
  }
}
