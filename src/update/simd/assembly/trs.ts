// Translation · ParentScaleInverse · (CompositeRotation | Rotation) · (CompositeScale | Scale | NonUniformScale)

import { Header, Id, MATRIX_FACTORS } from '../../../components/ids'
import {
  ALL_LANES,
  entry,
  loadOffset,
  loadScale,
  loadUniformScale,
  rotationScratch,
  storeColumn,
  storeRotation,
} from './lanes'
import { storeMatrix, storeWorldMatrix, transform } from './matrix'
import { header, matrixAt, movedSet, scratch } from './memory'
import { add, lanesWith, mul, splat } from './vectors'

const PLAIN_FACTORS = (1 << Id.Rotation) | (1 << Id.Scale) | (1 << Id.NonUniformScale)

// @inline
function storeAxis(out: usize, rotation: usize, axis: i32, scale: v128): void {
  storeColumn(
    out + (axis << 4),
    mul(entry(rotation, 0, axis), scale),
    mul(entry(rotation, 1, axis), scale),
    mul(entry(rotation, 2, axis), scale),
    splat(0),
  )
}

/** Writes four matrices from the factors that are no matrices. */
function composePlain(out: usize, reads: v128, first: i32): void {
  storeColumn(
    out + 48,
    loadOffset(reads, Id.Translation, 0, first),
    loadOffset(reads, Id.Translation, 1, first),
    loadOffset(reads, Id.Translation, 2, first),
    splat(1),
  )
  if (!v128.any_true(lanesWith(reads, PLAIN_FACTORS)) && i32x4.all_true(lanesWith(reads, MATRIX_FACTORS))) return
  const rotation = rotationScratch(0)
  storeRotation(rotation, reads, Id.Rotation, first)
  const uniform = loadUniformScale(reads, first)
  storeAxis(out, rotation, 0, loadScale(reads, 0, first, uniform))
  storeAxis(out, rotation, 1, loadScale(reads, 1, first, uniform))
  storeAxis(out, rotation, 2, loadScale(reads, 2, first, uniform))
}

// @inline
function translated(column: v128, translation: v128): v128 {
  return add(column, mul(translation, v128.shuffle<f32>(column, column, 3, 3, 3, 3)))
}

/** Stores the entity's whole product. `plain` is what `composePlain` gave. */
function finishOne(output: i32, eid: i32, plain: usize): void {
  const reads = load<i32>(header(Header.LocalReads) + (eid << 2))
  let x = v128.load(plain)
  let y = v128.load(plain, 16)
  let z = v128.load(plain, 32)
  let w = v128.load(plain, 48)
  if (reads & MATRIX_FACTORS) {
    const translation = f32x4.replace_lane(w, 3, 0)
    v128.store(plain, f32x4(0, 0, 0, 1), 48)
    // One bit per factor, from left to right.
    let factors =
      ((reads >> Id.ParentScaleInverse) & 1) |
      (((reads >> Id.CompositeRotation) & 1) << 1) |
      (reads & PLAIN_FACTORS ? 4 : 0) |
      (((reads >> Id.CompositeScale) & 1) << 3)
    const leftmost = factorAt(factors, eid, plain)
    x = v128.load(leftmost)
    y = v128.load(leftmost, 16)
    z = v128.load(leftmost, 32)
    w = v128.load(leftmost, 48)
    while ((factors &= factors - 1)) {
      const right = factorAt(factors, eid, plain)
      const nextX = transform(x, y, z, w, right)
      const nextY = transform(x, y, z, w, right + 16)
      const nextZ = transform(x, y, z, w, right + 32)
      w = transform(x, y, z, w, right + 48)
      x = nextX
      y = nextY
      z = nextZ
    }
    if (reads & (1 << Id.Translation)) {
      x = translated(x, translation)
      y = translated(y, translation)
      z = translated(z, translation)
      w = translated(w, translation)
    }
  }
  if (output == Id.LocalToParent) storeMatrix(matrixAt(output, eid), x, y, z, w)
  else storeWorldMatrix(matrixAt(output, eid), movedSet(), eid, x, y, z, w)
}

// @inline
function factorAt(factors: i32, eid: i32, plain: usize): usize {
  if (factors & 1) return matrixAt(Id.ParentScaleInverse, eid)
  if (factors & 2) return matrixAt(Id.CompositeRotation, eid)
  return factors & 4 ? plain : matrixAt(Id.CompositeScale, eid)
}

export function composeTrs(output: i32, first: i32, lanes: i32): void {
  const reads = v128.load(header(Header.LocalReads) + (first << 2))
  const inPlace = lanes == ALL_LANES && output == Id.LocalToParent && !v128.any_true(lanesWith(reads, MATRIX_FACTORS))
  composePlain(inPlace ? matrixAt(output, first) : scratch, reads, first)
  if (inPlace) return
  for (; lanes; lanes &= lanes - 1) finishOne(output, first + ctz(lanes), scratch + (ctz(lanes) << 6))
}
