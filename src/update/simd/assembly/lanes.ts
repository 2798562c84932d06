// Four consecutive entities at a time: an entity to a lane. `first` is a multiple of 4.
import { Id } from '../../../components/ids'
import { copyMatrix } from './matrix'
import { fieldAt, matrixAt, scratch } from './memory'
import { add, lanesWith, mul, pick, splat, sub } from './vectors'

export const ALL_LANES = 15

/** One field of a component in the lanes of `used`, and `absent` in the others. */
// @inline
function loadField(used: v128, id: i32, field: i32, first: i32, absent: v128): v128 {
  return pick(used, v128.load(fieldAt(id, field, first)), absent)
}

// @inline
export function loadOffset(reads: v128, id: i32, axis: i32, first: i32): v128 {
  return v128.and(lanesWith(reads, 1 << id), v128.load(fieldAt(id, axis, first)))
}

/** Scale, or 1. An array that no lane uses is not worth pulling into the cache. */
// @inline
export function loadUniformScale(reads: v128, first: i32): v128 {
  const used = lanesWith(reads, 1 << Id.Scale)
  return v128.any_true(used) ? loadField(used, Id.Scale, 0, first, splat(1)) : splat(1)
}

// @inline
export function loadScale(reads: v128, axis: i32, first: i32, uniform: v128): v128 {
  return loadField(lanesWith(reads, 1 << Id.NonUniformScale), Id.NonUniformScale, axis, first, uniform)
}

/** Entry (row, column) of the 3×3 matrices that `storeRotation` left at `rotation`. */
// @inline
export function entry(rotation: usize, row: i32, column: i32): v128 {
  return v128.load(rotation + ((column * 3 + row) << 4))
}

/** Writes nine vectors to `out`: the rotation matrices of a quaternion component. */
// @inline
export function storeRotation(out: usize, reads: v128, id: i32, first: i32): void {
  const one = splat(1)
  const x = loadOffset(reads, id, 0, first)
  const y = loadOffset(reads, id, 1, first)
  const z = loadOffset(reads, id, 2, first)
  const w = loadField(lanesWith(reads, 1 << id), id, 3, first, one)
  const x2 = add(x, x)
  const y2 = add(y, y)
  const z2 = add(z, z)
  v128.store(out, sub(one, add(mul(y, y2), mul(z, z2))))
  v128.store(out, add(mul(x, y2), mul(w, z2)), 16)
  v128.store(out, sub(mul(x, z2), mul(w, y2)), 32)
  v128.store(out, sub(mul(x, y2), mul(w, z2)), 48)
  v128.store(out, sub(one, add(mul(x, x2), mul(z, z2))), 64)
  v128.store(out, add(mul(y, z2), mul(w, x2)), 80)
  v128.store(out, add(mul(x, z2), mul(w, y2)), 96)
  v128.store(out, sub(mul(y, z2), mul(w, x2)), 112)
  v128.store(out, sub(one, add(mul(x, x2), mul(y, y2))), 128)
}

/** Transposes one column's four rows into the four consecutive matrices whose first has that column at `out`. */
// @inline
export function storeColumn(out: usize, x: v128, y: v128, z: v128, w: v128): void {
  const lowXY = v128.shuffle<f32>(x, y, 0, 4, 1, 5)
  const lowZW = v128.shuffle<f32>(z, w, 0, 4, 1, 5)
  const highXY = v128.shuffle<f32>(x, y, 2, 6, 3, 7)
  const highZW = v128.shuffle<f32>(z, w, 2, 6, 3, 7)
  v128.store(out, v128.shuffle<f64>(lowXY, lowZW, 0, 2))
  v128.store(out, v128.shuffle<f64>(lowXY, lowZW, 1, 3), 64)
  v128.store(out, v128.shuffle<f64>(highXY, highZW, 0, 2), 128)
  v128.store(out, v128.shuffle<f64>(highXY, highZW, 1, 3), 192)
}

/** Where to build four matrices: in place if all are wanted, and otherwise aside, to spare the neighbours. */
// @inline
export function outputArea(id: i32, first: i32, lanes: i32): usize {
  return lanes == ALL_LANES ? matrixAt(id, first) : scratch
}

export function copyWantedLanes(id: i32, first: i32, lanes: i32): void {
  if (lanes == ALL_LANES) return
  for (; lanes; lanes &= lanes - 1) copyMatrix(matrixAt(id, first + ctz(lanes)), scratch + (ctz(lanes) << 6))
}

/** Two areas for `storeRotation`, after the four matrices. */
// @inline
export function rotationScratch(index: i32): usize {
  return scratch + 256 + index * 144
}
