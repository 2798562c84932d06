// One column-major 4×4 matrix at a time: a column to a vector.
import { addBits } from './memory'
import { add, mul } from './vectors'

// @inline
export function storeMatrix(out: usize, x: v128, y: v128, z: v128, w: v128): void {
  v128.store(out, x)
  v128.store(out, y, 16)
  v128.store(out, z, 32)
  v128.store(out, w, 48)
}

// @inline
export function copyMatrix(out: usize, from: usize): void {
  storeMatrix(out, v128.load(from), v128.load(from, 16), v128.load(from, 32), v128.load(from, 48))
}

/** The matrix with columns x, y, z and w, times the column at `column`. */
// @inline
export function transform(x: v128, y: v128, z: v128, w: v128, column: usize): v128 {
  return add(
    add(mul(x, v128.load32_splat(column)), mul(y, v128.load32_splat(column, 4))),
    add(mul(z, v128.load32_splat(column, 8)), mul(w, v128.load32_splat(column, 12))),
  )
}

/** `transform` for a column that ends in 0. */
// @inline
export function transformAxis(x: v128, y: v128, z: v128, column: usize): v128 {
  return add(
    add(mul(x, v128.load32_splat(column)), mul(y, v128.load32_splat(column, 4))),
    mul(z, v128.load32_splat(column, 8)),
  )
}

/** 0 if the last row is 0, 0, 0, 1. The integer units test that while the vector units are busy. */
// @inline
export function projectiveBits(matrix: usize): i32 {
  return (
    load<i32>(matrix, 12) |
    load<i32>(matrix, 28) |
    load<i32>(matrix, 44) |
    (load<i32>(matrix, 60) ^ reinterpret<i32>(<f32>1))
  )
}

/** `out` may be either factor. */
export function multiply(out: usize, left: usize, right: usize): void {
  const x = v128.load(left)
  const y = v128.load(left, 16)
  const z = v128.load(left, 32)
  const w = v128.load(left, 48)
  storeMatrix(
    out,
    transform(x, y, z, w, right),
    transform(x, y, z, w, right + 16),
    transform(x, y, z, w, right + 32),
    transform(x, y, z, w, right + 48),
  )
}

/** 0 equals −0, and NaN equals NaN. */
// @inline
function lanesDiffer(a: v128, b: v128): v128 {
  return v128.and(f32x4.ne(a, b), v128.or(f32x4.eq(a, a), f32x4.eq(b, b)))
}

// @inline
export function differsFrom(old: usize, x: v128, y: v128, z: v128, w: v128): bool {
  const inXY = v128.or(lanesDiffer(x, v128.load(old)), lanesDiffer(y, v128.load(old, 16)))
  const inZW = v128.or(lanesDiffer(z, v128.load(old, 32)), lanesDiffer(w, v128.load(old, 48)))
  return v128.any_true(v128.or(inXY, inZW))
}

/** Stores a world matrix and notes whether it moved. The note comes first, in case the thread dies in between. */
// @inline
export function storeWorldMatrix(out: usize, movedWord: usize, bit: i32, x: v128, y: v128, z: v128, w: v128): void {
  const old = v128.load(out, 48)
  // The quick test first: a translation that differs, and is no NaN.
  if (i32x4.bitmask(v128.or(f32x4.lt(w, old), f32x4.gt(w, old)))) addBits(movedWord, bit)
  else if (differsFrom(out, x, y, z, w)) addBits(movedWord, bit)
  storeMatrix(out, x, y, z, w)
}
