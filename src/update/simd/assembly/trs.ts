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
import { copyMatrix, multiply, storeWorldMatrix } from './matrix'
import { header, matrixAt, movedSet, scratch } from './memory'
import { add, lanesWith, mul, splat } from './vectors'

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

// @inline
function translateColumn(column: usize, translation: v128): void {
  v128.store(column, add(v128.load(column), mul(translation, v128.load32_splat(column, 12))))
}

/** Works the factors that are whole matrices into `matrix`, which holds the product of the others. */
function applyMatrixFactors(matrix: usize, eid: i32, reads: i32): void {
  const translation = f32x4.replace_lane(v128.load(matrix, 48), 3, 0)
  v128.store(matrix, f32x4(0, 0, 0, 1), 48)
  if (reads & (1 << Id.CompositeScale)) {
    if (reads & (1 << Id.Rotation)) multiply(matrix, matrix, matrixAt(Id.CompositeScale, eid))
    else copyMatrix(matrix, matrixAt(Id.CompositeScale, eid))
  }
  if (reads & (1 << Id.CompositeRotation)) multiply(matrix, matrixAt(Id.CompositeRotation, eid), matrix)
  if (reads & (1 << Id.ParentScaleInverse)) multiply(matrix, matrixAt(Id.ParentScaleInverse, eid), matrix)
  if (reads & (1 << Id.Translation)) {
    for (let column = matrix; column < matrix + 64; column += 16) translateColumn(column, translation)
  }
}

function finishOne(output: i32, eid: i32, matrix: usize): void {
  const reads = load<i32>(header(Header.LocalReads) + (eid << 2))
  if (reads & MATRIX_FACTORS) applyMatrixFactors(matrix, eid, reads)
  const out = matrixAt(output, eid)
  if (output == Id.LocalToParent) return copyMatrix(out, matrix)
  storeWorldMatrix(
    out,
    movedSet(),
    eid,
    v128.load(matrix),
    v128.load(matrix, 16),
    v128.load(matrix, 32),
    v128.load(matrix, 48),
  )
}

export function composeTrs(output: i32, first: i32, lanes: i32): void {
  const reads = v128.load(header(Header.LocalReads) + (first << 2))
  const inPlace = lanes == ALL_LANES && output == Id.LocalToParent && !v128.any_true(lanesWith(reads, MATRIX_FACTORS))
  const out = inPlace ? matrixAt(output, first) : scratch
  const rotation = rotationScratch(0)
  storeRotation(rotation, reads, Id.Rotation, first)
  const uniform = loadUniformScale(reads, first)
  storeAxis(out, rotation, 0, loadScale(reads, 0, first, uniform))
  storeAxis(out, rotation, 1, loadScale(reads, 1, first, uniform))
  storeAxis(out, rotation, 2, loadScale(reads, 2, first, uniform))
  storeColumn(
    out + 48,
    loadOffset(reads, Id.Translation, 0, first),
    loadOffset(reads, Id.Translation, 1, first),
    loadOffset(reads, Id.Translation, 2, first),
    splat(1),
  )
  if (inPlace) return
  for (; lanes; lanes &= lanes - 1) finishOne(output, first + ctz(lanes), out + (ctz(lanes) << 6))
}
