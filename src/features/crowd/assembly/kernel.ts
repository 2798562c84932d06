// Turns a pose, or the matrices of entities, into a palette in the model's space. Its twin is ../twin.ts.
import { invertOrZero } from '../../../update/simd/assembly/inverse'
import { multiply, storeMatrix, transform, transformAxis } from '../../../update/simd/assembly/matrix'
import { setScratch } from '../../../update/simd/assembly/memory'
import { add, cross, mul, sub, sumOfThree } from '../../../update/simd/assembly/vectors'
import { word } from '../../animation/assembly/words'
import { Joint, MATRIX_TEXELS, Side } from '../format'

// An axis times one lane of a vector.

// @inline
function byFirst(axis: v128, v: v128): v128 {
  return mul(axis, v128.shuffle<f32>(v, v, 0, 0, 0, 0))
}

// @inline
function bySecond(axis: v128, v: v128): v128 {
  return mul(axis, v128.shuffle<f32>(v, v, 1, 1, 1, 1))
}

// @inline
function byThird(axis: v128, v: v128): v128 {
  return mul(axis, v128.shuffle<f32>(v, v, 2, 2, 2, 2))
}

/** `parent` · translation · rotation · scale. */
// @inline
function placeJoint(out: usize, parent: usize, translation: usize, q: v128, scale: usize): void {
  const twice = add(q, q)
  const squares = mul(q, twice)
  const mixed = mul(q, v128.shuffle<f32>(twice, twice, 1, 2, 0, 3))
  const byW = mul(v128.shuffle<f32>(q, q, 3, 3, 3, 3), v128.shuffle<f32>(twice, twice, 2, 0, 1, 3))
  // The rotation matrix: what its diagonal lacks of 1, and the entries after and before that in each column.
  const lack = add(v128.shuffle<f32>(squares, squares, 1, 2, 0, 3), v128.shuffle<f32>(squares, squares, 2, 0, 1, 3))
  const after = add(mixed, byW)
  const before = sub(mixed, byW)
  const x = v128.load(parent)
  const y = v128.load(parent, 16)
  const z = v128.load(parent, 32)
  storeMatrix(
    out,
    mul(add(sub(x, byFirst(x, lack)), add(byFirst(y, after), byThird(z, before))), v128.load32_splat(scale)),
    mul(add(sub(y, bySecond(y, lack)), add(bySecond(z, after), byFirst(x, before))), v128.load32_splat(scale, 4)),
    mul(add(sub(z, byThird(z, lack)), add(byThird(x, after), bySecond(y, before))), v128.load32_splat(scale, 8)),
    add(transformAxis(x, y, z, translation), v128.load(parent, 48)),
  )
}

export function place(matrices: usize, joints: usize, count: i32, pose: usize): void {
  for (let out = matrices + 64; count > 0; count--, out += 64, joints += Joint.Length * 4) {
    const around = word(joints, Joint.Around)
    let parent = matrices + word(joints, Joint.Parent)
    if (around) {
      multiply(out, parent, around)
      parent = out
    }
    const rotation = v128.load(pose + word(joints, Joint.Rotation))
    placeJoint(out, parent, pose + word(joints, Joint.Translation), rotation, pose + word(joints, Joint.Scale))
    if (around) multiply(out, out, around + 64)
  }
}

export function findSides(list: usize, count: i32, matrices: usize): i32 {
  let sides = 0
  for (; count > 0; count--, list += 4) {
    const matrix = matrices + (load<usize>(list) << 6)
    const determinant = sumOfThree(mul(v128.load(matrix), cross(v128.load(matrix, 16), v128.load(matrix, 32))))
    sides |= determinant < 0 ? Side.Mirrored : Side.Plain
  }
  return sides
}

export function findModelSpace(toModel: usize, matrix: usize): bool {
  setScratch(0)
  invertOrZero(toModel, matrix)
  const hasSpace = load<f32>(toModel, 60) != 0
  v128.store(toModel, f32x4.neg(v128.load(matrix, 48)), 48)
  return hasSpace
}

export function writePalette(
  out: usize,
  indices: usize,
  count: i32,
  matrices: usize,
  inverseBinds: usize,
  toModel: usize,
): void {
  for (; count > 0; count--, out += 16 * MATRIX_TEXELS, indices += 4, inverseBinds += 64) {
    const matrix = matrices + (load<usize>(indices) << 6)
    let x = v128.load(matrix)
    let y = v128.load(matrix, 16)
    let z = v128.load(matrix, 32)
    let w = v128.load(matrix, 48)
    if (toModel) {
      const p = v128.load(toModel)
      const q = v128.load(toModel, 16)
      const r = v128.load(toModel, 32)
      x = transformAxis(p, q, r, matrix)
      y = transformAxis(p, q, r, matrix + 16)
      z = transformAxis(p, q, r, matrix + 32)
      w = add(w, v128.load(toModel, 48))
      w = add(add(byFirst(p, w), bySecond(q, w)), byThird(r, w))
    }
    const a = transformAxis(x, y, z, inverseBinds)
    const b = transformAxis(x, y, z, inverseBinds + 16)
    const c = transformAxis(x, y, z, inverseBinds + 32)
    const d = transform(x, y, z, w, inverseBinds + 48)
    const abLow = v128.shuffle<f32>(a, b, 0, 4, 1, 5)
    const cdLow = v128.shuffle<f32>(c, d, 0, 4, 1, 5)
    v128.store(out, v128.shuffle<f64>(abLow, cdLow, 0, 2))
    v128.store(out, v128.shuffle<f64>(abLow, cdLow, 1, 3), 16)
    v128.store(
      out,
      v128.shuffle<f64>(v128.shuffle<f32>(a, b, 2, 6, 2, 6), v128.shuffle<f32>(c, d, 2, 6, 2, 6), 0, 2),
      32,
    )
  }
}
