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

/** Whether the last row is 0, 0, 0, 1. The integer units test that while the vector units are busy. */
// @inline
export function isAffine(matrix: usize): bool {
  return !(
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
  if (v128.any_true(lanesDiffer(w, v128.load(old, 48)))) return true
  const inXY = v128.or(lanesDiffer(x, v128.load(old)), lanesDiffer(y, v128.load(old, 16)))
  return v128.any_true(v128.or(inXY, lanesDiffer(z, v128.load(old, 32))))
}

/** Stores a world matrix and notes whether it moved. The note comes first, in case the thread dies in between. */
// @inline
export function storeWorldMatrix(out: usize, moved: usize, eid: i32, x: v128, y: v128, z: v128, w: v128): void {
  if (differsFrom(out, x, y, z, w)) addBits(moved + ((eid >> 5) << 2), 1 << eid)
  storeMatrix(out, x, y, z, w)
}
