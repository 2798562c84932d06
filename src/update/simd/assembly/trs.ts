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
import { projectiveBits, storeMatrix, storeWorldMatrix, transform, transformAxis } from './matrix'
import { fieldAt, header, matrixAt, movedSet, scratch } from './memory'
import { add, lanesWith, mul, splat, sub } from './vectors'

const SCALES = (1 << Id.Scale) | (1 << Id.NonUniformScale)
const PLAIN_FACTORS = (1 << Id.Rotation) | SCALES
const RIGGED = (1 << Id.Translation) | (1 << Id.CompositeRotation) | (1 << Id.CompositeScale)
/** All the bits of a float32 but its sign. */
const SIZE = 0x7fffffff
/** The bits of the float32 1. */
const ONE = 0x3f800000
const PLACED = (1 << Id.Translation) | (1 << Id.Rotation)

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

/** `composePlain` for four entities that all have Translation, Rotation and the scale in `reads`. It picks nothing. */
function composeAlike(out: usize, reads: i32, first: i32): void {
  const stride = header(Header.FieldStride)
  const translation = fieldAt(Id.Translation, 0, first)
  const rotation = fieldAt(Id.Rotation, 0, first)
  const one = splat(1)
  const zero = splat(0)
  let sx = one
  let sy = one
  let sz = one
  if (reads & (1 << Id.NonUniformScale)) {
    const scale = fieldAt(Id.NonUniformScale, 0, first)
    sx = v128.load(scale)
    sy = v128.load(scale + stride)
    sz = v128.load(scale + 2 * stride)
  } else if (reads & (1 << Id.Scale)) sx = sy = sz = v128.load(fieldAt(Id.Scale, 0, first))
  storeColumn(
    out + 48,
    v128.load(translation),
    v128.load(translation + stride),
    v128.load(translation + 2 * stride),
    one,
  )
  const x = v128.load(rotation)
  const y = v128.load(rotation + stride)
  const z = v128.load(rotation + 2 * stride)
  const w = v128.load(rotation + 3 * stride)
  const x2 = add(x, x)
  const y2 = add(y, y)
  const z2 = add(z, z)
  storeColumn(
    out,
    mul(sub(one, add(mul(y, y2), mul(z, z2))), sx),
    mul(add(mul(x, y2), mul(w, z2)), sx),
    mul(sub(mul(x, z2), mul(w, y2)), sx),
    zero,
  )
  storeColumn(
    out + 16,
    mul(sub(mul(x, y2), mul(w, z2)), sy),
    mul(sub(one, add(mul(x, x2), mul(z, z2))), sy),
    mul(add(mul(y, z2), mul(w, x2)), sy),
    zero,
  )
  storeColumn(
    out + 32,
    mul(add(mul(x, z2), mul(w, y2)), sz),
    mul(sub(mul(y, z2), mul(w, x2)), sz),
    mul(sub(one, add(mul(x, x2), mul(y, y2))), sz),
    zero,
  )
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
  else storeWorldMatrix(matrixAt(output, eid), movedSet() + ((eid >> 5) << 2), 1 << eid, x, y, z, w)
}

// @inline
function factorAt(factors: i32, eid: i32, plain: usize): usize {
  if (factors & 1) return matrixAt(Id.ParentScaleInverse, eid)
  if (factors & 2) return matrixAt(Id.CompositeRotation, eid)
  return factors & 4 ? plain : matrixAt(Id.CompositeScale, eid)
}

/** All zeros if the matrix only scales and translates, as a system's CompositeScale and its inverse do. */
// @inline
function offDiagonalBits(matrix: usize, notX: v128, notY: v128, notZ: v128): v128 {
  return v128.or(
    v128.or(v128.and(v128.load(matrix), notX), v128.and(v128.load(matrix, 16), notY)),
    v128.and(v128.load(matrix, 32), notZ),
  )
}

/**
 * A rig's usual product, Translation · ParentScaleInverse · CompositeRotation · CompositeScale, where the two scales
 * have no shear, so that multiplying by them takes a quarter of the steps. Returns the lanes that it has left.
 */
function composeRigs(first: i32, lanes: i32): i32 {
  const translation = fieldAt(Id.Translation, 0, first)
  const stride = header(Header.FieldStride)
  storeColumn(
    scratch + 48,
    v128.load(translation),
    v128.load(translation + stride),
    v128.load(translation + 2 * stride),
    splat(0),
  )
  // The sign bits are left out, as an inverse may hold −0.
  const notX = i32x4(0, SIZE, SIZE, SIZE)
  const notY = i32x4(SIZE, 0, SIZE, SIZE)
  const notZ = i32x4(SIZE, SIZE, 0, SIZE)
  for (let rest = lanes; rest; rest &= rest - 1) {
    const eid = first + ctz(rest)
    const reads = load<i32>(header(Header.LocalReads) + (eid << 2))
    if ((reads & ~(1 << Id.ParentScaleInverse)) != RIGGED) continue
    const hasInverse = reads != RIGGED
    const scale = matrixAt(Id.CompositeScale, eid)
    const inverse = hasInverse ? matrixAt(Id.ParentScaleInverse, eid) : scale
    const rotation = matrixAt(Id.CompositeRotation, eid)
    if (v128.any_true(v128.or(offDiagonalBits(scale, notX, notY, notZ), offDiagonalBits(inverse, notX, notY, notZ))))
      continue
    if (projectiveBits(rotation) | (load<i32>(scale, 60) ^ ONE) | (load<i32>(inverse, 60) ^ ONE)) continue
    let x = v128.load(rotation)
    let y = v128.load(rotation, 16)
    let z = v128.load(rotation, 32)
    let w = add(transformAxis(x, y, z, scale + 48), v128.load(rotation, 48))
    x = mul(x, v128.load32_splat(scale))
    y = mul(y, v128.load32_splat(scale, 20))
    z = mul(z, v128.load32_splat(scale, 40))
    if (hasInverse) {
      const diagonal = add(add(v128.load(inverse), v128.load(inverse, 16)), v128.load(inverse, 32))
      x = mul(x, diagonal)
      y = mul(y, diagonal)
      z = mul(z, diagonal)
      w = add(mul(w, diagonal), v128.load(inverse, 48))
    }
    // Adding 0 turns the −0 of a mirror's last row into 0.
    const zero = splat(0)
    storeMatrix(
      matrixAt(Id.LocalToParent, eid),
      add(x, zero),
      add(y, zero),
      add(z, zero),
      add(w, v128.load(scratch + (ctz(rest) << 6), 48)),
    )
    lanes &= ~(rest & -rest)
  }
  return lanes
}

export function composeTrs(output: i32, first: i32, lanes: i32): void {
  const reads = v128.load(header(Header.LocalReads) + (first << 2))
  const shared = i32x4.extract_lane(reads, 0)
  const isAlike = i32x4.bitmask(i32x4.eq(reads, i32x4.splat(shared))) == ALL_LANES
  const hasMatrices = isAlike ? (shared & MATRIX_FACTORS) != 0 : v128.any_true(lanesWith(reads, MATRIX_FACTORS))
  if (hasMatrices && output == Id.LocalToParent) {
    lanes = composeRigs(first, lanes)
    if (!lanes) return
  }
  const inPlace = lanes == ALL_LANES && output == Id.LocalToParent && !hasMatrices
  const out = inPlace ? matrixAt(output, first) : scratch
  if (isAlike && (shared & ~SCALES) == PLACED) composeAlike(out, shared, first)
  else composePlain(out, reads, first)
  if (inPlace) return
  for (; lanes; lanes &= lanes - 1) finishOne(output, first + ctz(lanes), scratch + (ctz(lanes) << 6))
}
