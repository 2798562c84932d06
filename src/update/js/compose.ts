// The formulas that every moving entity goes through, written out by hand: gl-matrix cannot work at an offset, and
// copying matrices in and out of it costs more than the arithmetic.

import { eulerOrderOf, has, lowestBit } from '../../components/catalog.js'
import { Id, MATRIX_FACTORS, Stage } from '../../components/ids.js'
import { RULES } from '../../components/rules.js'
import { eulerToQuaternion } from '../../maths/euler.js'
import { multiplyAt } from '../../maths/multiply.js'
import { newQuaternion, newVector } from '../../maths/scratch.js'
import { matricesOf, type Storage } from '../../memory/storage.js'
import { storeWorldMatrix } from './propagate.js'

type Values = readonly (readonly Float32Array[])[]

/** Where a root's matrix is built, to be compared with the old one. */
const aside = new Float32Array(16)
const factor = new Float32Array(16)

/** Translation · a quaternion component · (Scale | NonUniformScale), each where it is in `reads`. */
function composePlain(out: Float32Array, at: number, values: Values, quaternion: Id, reads: number, eid: number): void {
  const translation = values[Id.Translation]
  const rotation = values[quaternion]
  const scale = values[Id.NonUniformScale]
  const rotates = has(reads, quaternion)
  const x = rotates ? rotation[0][eid] : 0
  const y = rotates ? rotation[1][eid] : 0
  const z = rotates ? rotation[2][eid] : 0
  const w = rotates ? rotation[3][eid] : 1
  const stretches = has(reads, Id.NonUniformScale)
  const uniform = has(reads, Id.Scale) ? values[Id.Scale][0][eid] : 1
  const sx = stretches ? scale[0][eid] : uniform
  const sy = stretches ? scale[1][eid] : uniform
  const sz = stretches ? scale[2][eid] : uniform
  const translates = has(reads, Id.Translation)
  out[at] = (1 - 2 * (y * y + z * z)) * sx
  out[at + 1] = 2 * (x * y + w * z) * sx
  out[at + 2] = 2 * (x * z - w * y) * sx
  out[at + 4] = 2 * (x * y - w * z) * sy
  out[at + 5] = (1 - 2 * (x * x + z * z)) * sy
  out[at + 6] = 2 * (y * z + w * x) * sy
  out[at + 8] = 2 * (x * z + w * y) * sz
  out[at + 9] = 2 * (y * z - w * x) * sz
  out[at + 10] = (1 - 2 * (x * x + y * y)) * sz
  out[at + 12] = translates ? translation[0][eid] : 0
  out[at + 13] = translates ? translation[1][eid] : 0
  out[at + 14] = translates ? translation[2][eid] : 0
  out[at + 3] = out[at + 7] = out[at + 11] = 0
  out[at + 15] = 1
}

/** Whether the matrix at `at` only scales and translates, as a system's CompositeScale and its inverse do. */
function isScaling(m: Float32Array, at: number): boolean {
  // prettier-ignore
  return (
    m[at + 1] === 0 && m[at + 2] === 0 && m[at + 3] === 0 && m[at + 4] === 0 && m[at + 6] === 0 &&
    m[at + 7] === 0 && m[at + 8] === 0 && m[at + 9] === 0 && m[at + 11] === 0 && m[at + 15] === 1
  )
}

const RIGGED = (1 << Id.Translation) | (1 << Id.CompositeRotation) | (1 << Id.CompositeScale)

/** A rig's usual product, where the two scales have no shear. Returns false, and writes nothing, for any other. */
function composeRig(out: Float32Array, to: number, values: Values, reads: number, eid: number): boolean {
  const at = eid * 16
  const rotation = values[Id.CompositeRotation][0]
  const scale = values[Id.CompositeScale][0]
  const inverse = values[Id.ParentScaleInverse][0]
  const hasInverse = has(reads, Id.ParentScaleInverse)
  if ((reads & ~(1 << Id.ParentScaleInverse)) !== RIGGED || !isScaling(scale, at)) return false
  if (rotation[at + 3] !== 0 || rotation[at + 7] !== 0 || rotation[at + 11] !== 0 || rotation[at + 15] !== 1)
    return false
  if (hasInverse && !isScaling(inverse, at)) return false
  for (let row = 0; row < 3; row++) {
    const factor = hasInverse ? inverse[at + 5 * row] : 1
    const offset = values[Id.Translation][row][eid] + (hasInverse ? inverse[at + 12 + row] : 0)
    // prettier-ignore
    const x = rotation[at + row], y = rotation[at + 4 + row], z = rotation[at + 8 + row]
    out[to + row] = factor * x * scale[at]
    out[to + 4 + row] = factor * y * scale[at + 5]
    out[to + 8 + row] = factor * z * scale[at + 10]
    out[to + 12 + row] =
      offset + factor * (x * scale[at + 12] + y * scale[at + 13] + z * scale[at + 14] + rotation[at + 12 + row])
  }
  out[to + 3] = out[to + 7] = out[to + 11] = 0
  out[to + 15] = 1
  return true
}

/** Multiplies from right to left. CompositeScale is read where it is stored, which saves a copy. */
function composeWithMatrices(out: Float32Array, at: number, values: Values, reads: number, eid: number): void {
  let right = out
  let rightAt = at
  if (has(reads, Id.CompositeScale)) {
    right = values[Id.CompositeScale][0]
    rightAt = eid * 16
  }
  if (right === out || !has(reads, Id.CompositeRotation)) {
    composePlain(out, at, values, Id.Rotation, reads & ~(1 << Id.Translation), eid)
    if (right !== out) multiplyAt(out, at, out, at, right, rightAt)
    right = out
    rightAt = at
  }
  if (has(reads, Id.CompositeRotation)) multiplyAt(out, at, values[Id.CompositeRotation][0], eid * 16, right, rightAt)
  if (has(reads, Id.ParentScaleInverse)) multiplyAt(out, at, values[Id.ParentScaleInverse][0], eid * 16, out, at)
  if (!has(reads, Id.Translation)) return
  for (let column = at; column < at + 16; column += 4) {
    const weight = out[column + 3]
    for (let axis = 0; weight !== 0 && axis < 3; axis++)
      out[column + axis] += weight * values[Id.Translation][axis][eid]
  }
}

export function storeTrs(storage: Storage, output: Id, eid: number): void {
  const reads = storage.localReads[eid]
  const isRoot = output === Id.LocalToWorld
  const out = isRoot ? aside : matricesOf(storage, output)
  const at = isRoot ? 0 : eid * 16
  const values = storage.values as Values
  if (!(reads & MATRIX_FACTORS)) composePlain(out, at, values, Id.Rotation, reads, eid)
  else if (!composeRig(out, at, values, reads, eid)) composeWithMatrices(out, at, values, reads, eid)
  if (isRoot) storeWorldMatrix(storage, eid, aside)
}

export function storeCompositeRotation(storage: Storage, eid: number): void {
  const values = storage.values as Values
  const reads = storage.innerReads[eid] & RULES[Stage.CompositeRotation].inputs
  const out = values[Id.CompositeRotation][0]
  const at = eid * 16
  composePlain(out, at, values, Id.Rotation, reads, eid)
  if (has(reads, Id.PostRotation)) {
    composePlain(factor, 0, values, Id.PostRotation, reads, eid)
    multiplyAt(out, at, out, at, factor, 0)
  }
  const pivot = values[Id.RotationPivot]
  const pivots = has(reads, Id.RotationPivot)
  const x = pivots ? pivot[0][eid] : 0
  const y = pivots ? pivot[1][eid] : 0
  const z = pivots ? pivot[2][eid] : 0
  for (let row = 0; row < 3; row++) {
    const offset = has(reads, Id.RotationPivotTranslation) ? values[Id.RotationPivotTranslation][row][eid] : 0
    const rotated = out[at + row] * x + out[at + 4 + row] * y + out[at + 8 + row] * z
    out[at + 12 + row] = pivots ? offset + pivot[row][eid] - rotated : offset
  }
}

const angles = newVector()
const quaternion = newQuaternion()

/** The shadow is written too, so that the result is not taken for a write of the user's. */
export function storeEuler(storage: Storage, stage: Stage, eid: number): void {
  const { inputs, output } = RULES[stage]
  const id = lowestBit(storage.innerReads[eid] & inputs)
  const values = storage.values as Values
  const shadows = storage.shadows[output] as Float32Array[]
  for (let axis = 0; axis < 3; axis++) angles[axis] = values[id][axis][eid]
  eulerToQuaternion(quaternion, angles, eulerOrderOf(id))
  for (let field = 0; field < 4; field++) values[output][field][eid] = shadows[field][eid] = quaternion[field]
}
