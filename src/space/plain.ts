// The quick way to world space, for entities whose plans use only translation, rotation and scale, as nearly all do.
// The maths is written out by hand, as going through matrices and gl-matrix takes many times as long.
// `world-matrix.ts` has the general way, and the property tests hold the two equal.
import type { EntityId } from 'bitecs'
import { eulerOrderOf, has, lowestBit } from '../components/catalog.js'
import { Id, MATRIX_FACTORS, Stage } from '../components/ids.js'
import { RULES } from '../components/rules.js'
import type { ReadingParts } from '../hierarchy/edits.js'
import { eulerToQuaternion } from '../maths/euler.js'
import { newQuaternion, newVector } from '../maths/scratch.js'
import { hasBit, type Bitset } from '../memory/bitset.js'
import type { IdSet } from '../memory/id-set.js'
import { parentValues } from '../memory/storage.js'

/** A walk that gets this far may be in a cycle, which the general way knows how to find. */
const MAX_DEPTH = 4096

const EULER_ANGLES = RULES[Stage.RotationEuler].inputs

/** Where position, quaternion and scale lie in `PlainReader.local`. */
export const enum At {
  Position = 0,
  Rotation = 3,
  Scale = 7,
  Length = 10,
}

const angles = newVector()
const quaternion = newQuaternion()

export class PlainReader {
  /** Of the entity that was last loaded: its values, the components that give them, and its parent or 0. */
  readonly local = new Float64Array(At.Length)
  reads = 0
  parent: EntityId = 0

  // Held here, as each step on the way to an array would cost as much as the maths.
  private readonly translation: readonly Float32Array[]
  private readonly rotation: readonly Float32Array[]
  private readonly scale: readonly Float32Array[]
  private readonly evenScale: Float32Array
  private readonly namedParents: Uint32Array
  private readonly children: Bitset
  private readonly roots: Bitset
  private readonly custom: Bitset
  private readonly parentOf: Int32Array
  private readonly localReads: Int32Array
  private readonly masks: Int32Array
  private readonly edited: IdSet

  constructor(private readonly parts: ReadingParts) {
    const values = parts.storage.values as readonly (readonly Float32Array[])[]
    this.translation = values[Id.Translation]
    this.rotation = values[Id.Rotation]
    this.scale = values[Id.NonUniformScale]
    this.evenScale = values[Id.Scale][0]
    this.namedParents = parentValues(parts.storage)
    this.children = parts.storage.runs[Stage.LocalToParent]
    this.roots = parts.storage.runs[Stage.TrsToLocalToWorld]
    this.custom = parts.storage.customInheritance
    this.parentOf = parts.storage.parentOf
    this.localReads = parts.storage.localReads
    this.masks = parts.entities.mask
    this.edited = parts.edits.needPlan
  }

  /** Finds `reads` and `parent`. Returns whether the entity is plain. */
  select(eid: EntityId): boolean {
    const word = eid >> 5
    const bit = 1 << eid
    const parent = this.parentOf[eid]
    const isChild = (this.children[word] & bit) !== 0
    const isStale = isChild ? this.namedParents[eid] !== parent : (this.roots[word] & bit) === 0
    if (isStale || (this.edited.size > 0 && this.edited.has(eid))) return this.selectByNewPlan(eid)
    const reads = this.localReads[eid]
    this.parent = parent
    this.reads = this.masks[eid] & EULER_ANGLES ? reads | (this.parts.storage.innerReads[eid] & EULER_ANGLES) : reads
    return reads !== 0 && (reads & MATRIX_FACTORS) === 0 && !(isChild && this.custom[word] & bit)
  }

  /** Fills `local` for the entity that was selected. */
  load(eid: EntityId): void {
    const { local, reads, scale } = this
    this.loadPosition(eid)
    if (reads & EULER_ANGLES) this.loadAngles(eid)
    else {
      const { rotation } = this
      const rotates = has(reads, Id.Rotation)
      local[At.Rotation] = rotates ? rotation[0][eid] : 0
      local[At.Rotation + 1] = rotates ? rotation[1][eid] : 0
      local[At.Rotation + 2] = rotates ? rotation[2][eid] : 0
      local[At.Rotation + 3] = rotates ? rotation[3][eid] : 1
    }
    const stretches = has(reads, Id.NonUniformScale)
    const even = has(reads, Id.Scale) ? this.evenScale[eid] : 1
    local[At.Scale] = stretches ? scale[0][eid] : even
    local[At.Scale + 1] = stretches ? scale[1][eid] : even
    local[At.Scale + 2] = stretches ? scale[2][eid] : even
  }

  loadPosition(eid: EntityId, out: Float64Array = this.local): void {
    const { translation } = this
    const translates = has(this.reads, Id.Translation)
    out[0] = translates ? translation[0][eid] : 0
    out[1] = translates ? translation[1][eid] : 0
    out[2] = translates ? translation[2][eid] : 0
  }

  /** Leaves the entity's origin in the world in `out`. Returns false if it or an ancestor is not plain. */
  findOrigin(eid: EntityId, out: Float64Array): boolean {
    if (!this.select(eid)) return false
    this.loadPosition(eid, out)
    return this.carryUp(this.parent, out)
  }

  /** Takes `point` from the entity's space to the world. Returns false, and leaves it, unless all the way is plain. */
  carryUp(eid: EntityId, point: Float64Array): boolean {
    // prettier-ignore
    let x = point[0], y = point[1], z = point[2]
    for (let depth = 0; eid; eid = this.parent, depth++) {
      if (depth === MAX_DEPTH || !this.select(eid)) return false
      const { reads, local, translation, rotation, scale } = this
      if (reads & (1 << Id.NonUniformScale)) {
        x *= scale[0][eid]
        y *= scale[1][eid]
        z *= scale[2][eid]
      } else if (reads & (1 << Id.Scale)) {
        x *= this.evenScale[eid]
        y *= this.evenScale[eid]
        z *= this.evenScale[eid]
      }
      if (reads & (1 << Id.Rotation)) {
        const hasAngles = (reads & EULER_ANGLES) !== 0
        if (hasAngles) this.loadAngles(eid)
        // prettier-ignore
        const
          qx = hasAngles ? local[At.Rotation] : rotation[0][eid], qy = hasAngles ? local[At.Rotation + 1] : rotation[1][eid],
          qz = hasAngles ? local[At.Rotation + 2] : rotation[2][eid], qw = hasAngles ? local[At.Rotation + 3] : rotation[3][eid],
          ux = 2 * (qy * z - qz * y), uy = 2 * (qz * x - qx * z), uz = 2 * (qx * y - qy * x)
        x += qw * ux + qy * uz - qz * uy
        y += qw * uy + qz * ux - qx * uz
        z += qw * uz + qx * uy - qy * ux
      }
      if (reads & (1 << Id.Translation)) {
        x += translation[0][eid]
        y += translation[1][eid]
        z += translation[2][eid]
      }
    }
    point[0] = x
    point[1] = y
    point[2] = z
    return true
  }

  /** `worldMatrix`, as shown, and for 0 the identity. Returns false, and spoils `out`, unless all the way is plain. */
  findMatrix(start: EntityId, out: Float64Array, signs?: Float64Array): boolean {
    const { local } = this
    // prettier-ignore
    let
      xx = 1, xy = 0, xz = 0, yx = 0, yy = 1, yz = 0, zx = 0, zy = 0, zz = 1, x = 0, y = 0, z = 0
    for (let eid = start, depth = 0; eid; eid = this.parent, depth++) {
      if (depth === MAX_DEPTH || !this.select(eid)) return false
      this.load(eid)
      for (let axis = 0; signs && axis < 3; axis++) {
        if (local[At.Scale + axis] < 0) signs[axis] *= -1
        if (depth === 0 && local[At.Scale + axis] === 0) local[At.Scale + axis] = 1
      }
      // prettier-ignore
      const
        qx = local[At.Rotation], qy = local[At.Rotation + 1], qz = local[At.Rotation + 2], qw = local[At.Rotation + 3],
        sx = local[At.Scale], sy = local[At.Scale + 1], sz = local[At.Scale + 2],
        ax = (1 - 2 * (qy * qy + qz * qz)) * sx, ay = 2 * (qx * qy + qw * qz) * sx, az = 2 * (qx * qz - qw * qy) * sx,
        bx = 2 * (qx * qy - qw * qz) * sy, by = (1 - 2 * (qx * qx + qz * qz)) * sy, bz = 2 * (qy * qz + qw * qx) * sy,
        cx = 2 * (qx * qz + qw * qy) * sz, cy = 2 * (qy * qz - qw * qx) * sz, cz = (1 - 2 * (qx * qx + qy * qy)) * sz
      let first = ax * xx + bx * xy + cx * xz
      let second = ay * xx + by * xy + cy * xz
      xz = az * xx + bz * xy + cz * xz
      xx = first
      xy = second
      first = ax * yx + bx * yy + cx * yz
      second = ay * yx + by * yy + cy * yz
      yz = az * yx + bz * yy + cz * yz
      yx = first
      yy = second
      first = ax * zx + bx * zy + cx * zz
      second = ay * zx + by * zy + cy * zz
      zz = az * zx + bz * zy + cz * zz
      zx = first
      zy = second
      first = ax * x + bx * y + cx * z + local[At.Position]
      second = ay * x + by * y + cy * z + local[At.Position + 1]
      z = az * x + bz * y + cz * z + local[At.Position + 2]
      x = first
      y = second
    }
    // prettier-ignore
    {
      out[0] = xx; out[1] = xy; out[2] = xz; out[3] = 0
      out[4] = yx; out[5] = yy; out[6] = yz; out[7] = 0
      out[8] = zx; out[9] = zy; out[10] = zz; out[11] = 0
      out[12] = x; out[13] = y; out[14] = z; out[15] = 1
    }
    // The general way spreads a NaN no further than the systems do.
    return Math.abs(xx + xy + xz + yx + yy + yz + zx + zy + zz + x + y + z) < Infinity
  }

  /** For an entity that has been edited since the last update, or that it passed over. */
  private selectByNewPlan(eid: EntityId): boolean {
    const { entities, parenting, plans, storage } = this.parts
    const parent = parenting.linkedParent(eid)
    const { reads, stages } = plans.under(eid, entities.mask[eid], parent)
    const isChild = has(stages, Stage.LocalToParent)
    const own = reads[isChild ? Stage.TrsToLocalToParent : Stage.TrsToLocalToWorld]
    this.parent = parent
    this.reads = own | reads[Stage.RotationEuler]
    return own !== 0 && !(own & MATRIX_FACTORS) && !(isChild && hasBit(storage.customInheritance, eid))
  }

  private loadAngles(eid: EntityId): void {
    const id = lowestBit(this.reads & EULER_ANGLES)
    const fields = this.parts.storage.values[id] as readonly Float32Array[]
    for (let axis = 0; axis < 3; axis++) angles[axis] = fields[axis][eid]
    if (angles[0] !== 0 || angles[1] !== 0) eulerToQuaternion(quaternion, angles, eulerOrderOf(id))
    else {
      quaternion[0] = quaternion[1] = 0
      quaternion[2] = Math.sin(angles[2] / 2)
      quaternion[3] = Math.cos(angles[2] / 2)
    }
    for (let field = 0; field < 4; field++) this.local[At.Rotation + field] = quaternion[field]
  }
}

/** The world's one reader, which the next call points elsewhere. */
export function plainReaderOf(parts: ReadingParts): PlainReader {
  return ((parts.features.plainReader as PlainReader | undefined) ??= new PlainReader(parts))
}
