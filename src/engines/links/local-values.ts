// An entity's position, rotation and scale, as the flat list in which drivers exchange them.
import type { EntityId } from 'bitecs'
import { mat4, quat } from 'gl-matrix'
import { Id } from '../../components/ids.js'
import { assign, assignScale, readTrueValue, type EditingParts, type ReadingParts } from '../../hierarchy/edits.js'
import { isUniform, rotationOfMatrix } from '../../maths/axes.js'
import { newMatrix, newQuaternion, newVector } from '../../maths/scratch.js'
import { turnTo } from '../../space/local-edits.js'
import { Local } from './driver.js'

const IDENTITY = Float64Array.of(0, 0, 0, 0, 0, 0, 1, 1, 1, 1)
const vector = newVector()
const quaternion = newQuaternion()
const inverse = newMatrix()

export const newLocals = (): Float64Array => IDENTITY.slice()

export function readEntityLocals({ entities, storage }: ReadingParts, eid: EntityId, out: Float64Array): Float64Array {
  const { values } = storage
  out.set(IDENTITY)
  for (let axis = 0; axis < 4; axis++) {
    if (entities.has(eid, Id.Rotation)) out[Local.Rotation + axis] = values[Id.Rotation][axis][eid]
    if (axis === 3) break
    if (entities.has(eid, Id.Translation)) out[axis] = values[Id.Translation][axis][eid]
    if (entities.has(eid, Id.Scale)) out[Local.Scale + axis] = values[Id.Scale][0][eid]
    else if (entities.has(eid, Id.NonUniformScale)) out[Local.Scale + axis] = values[Id.NonUniformScale][axis][eid]
  }
  return out
}

/** The same, but where an interpolated entity truly is. */
export function readTrueLocals(parts: ReadingParts, eid: EntityId, out: Float64Array): Float64Array {
  const { entities } = parts
  out.set(IDENTITY)
  if (entities.has(eid, Id.Translation)) readTrueValue(parts, Id.Translation, eid, out)
  if (entities.has(eid, Id.Rotation)) out.set(readTrueValue(parts, Id.Rotation, eid, quaternion), Local.Rotation)
  if (entities.has(eid, Id.Scale)) out.fill(readTrueValue(parts, Id.Scale, eid, vector)[0], Local.Scale)
  else if (entities.has(eid, Id.NonUniformScale))
    out.set(readTrueValue(parts, Id.NonUniformScale, eid, vector), Local.Scale)
  return out
}

export function differIn(a: Float64Array, b: Float64Array, from: number, to: number): boolean {
  for (let at = from; at < to; at++) if (a[at] !== b[at] && !Object.is(a[at], b[at])) return true
  return false
}

function readPart(out: Float64Array, values: Float64Array, from: number): Float64Array {
  for (let at = 0; at < out.length; at++) out[at] = values[from + at]
  return out
}

/** Writes those of the entity's position, rotation and scale in which `values` differs from `current`. */
export function writeEntityLocals(
  parts: EditingParts,
  eid: EntityId,
  values: Float64Array,
  current: Float64Array,
): void {
  if (differIn(values, current, Local.Position, Local.Rotation)) {
    assign(parts, eid, Id.Translation, readPart(vector, values, Local.Position))
  }
  if (differIn(values, current, Local.Rotation, Local.Scale)) {
    turnTo(parts, eid, readPart(quaternion, values, Local.Rotation))
  }
  if (!differIn(values, current, Local.Scale, Local.Length)) return
  readPart(vector, values, Local.Scale)
  if (parts.entities.has(eid, Id.Scale) && isUniform(vector)) assign(parts, eid, Id.Scale, vector)
  else assignScale(parts, eid, vector)
}

/** Splits a matrix, leaving out its shear. */
export function decomposeLocals(matrix: Float64Array, out: Float64Array): void {
  out.set(rotationOfMatrix(quaternion, matrix), Local.Rotation)
  mat4.multiply(inverse, mat4.fromQuat(inverse, quat.conjugate(quaternion, quaternion)), matrix)
  for (let axis = 0; axis < 3; axis++) {
    out[axis] = matrix[12 + axis]
    out[Local.Scale + axis] = inverse[axis * 5]
  }
}
