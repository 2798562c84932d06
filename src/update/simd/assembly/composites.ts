import { Header, Id } from '../../../components/ids'
import {
  copyWantedLanes,
  entry,
  loadOffset,
  loadScale,
  loadUniformScale,
  outputArea,
  rotationScratch,
  storeColumn,
  storeRotation,
} from './lanes'
import { header } from './memory'
import { add, lanesWith, mul, pick, splat, sub } from './vectors'

// Not inlined: these paths are bound by memory, and every user downloads their code.

// @inline
function offsetOf(reads: v128, id: i32, axis: i32, first: i32): v128 {
  return v128.any_true(lanesWith(reads, 1 << id)) ? loadOffset(reads, id, axis, first) : splat(0)
}

function rotationOf(area: i32, reads: v128, id: i32, first: i32): usize {
  storeRotation(rotationScratch(area), reads, id, first)
  return rotationScratch(area)
}

function scaleOffset(reads: v128, axis: i32, first: i32, scale: v128): v128 {
  const pivot = offsetOf(reads, Id.ScalePivot, axis, first)
  return add(offsetOf(reads, Id.ScalePivotTranslation, axis, first), sub(pivot, mul(scale, pivot)))
}

/** ScalePivotTranslation · ScalePivot · (Scale | NonUniformScale) · ScalePivot⁻¹ */
export function composeCompositeScale(first: i32, lanes: i32): void {
  const reads = v128.load(header(Header.InnerReads) + (first << 2))
  const out = outputArea(Id.CompositeScale, first, lanes)
  const zero = splat(0)
  const uniform = loadUniformScale(reads, first)
  const x = loadScale(reads, 0, first, uniform)
  const y = loadScale(reads, 1, first, uniform)
  const z = loadScale(reads, 2, first, uniform)
  storeColumn(out, x, zero, zero, zero)
  storeColumn(out + 16, zero, y, zero, zero)
  storeColumn(out + 32, zero, zero, z, zero)
  storeColumn(
    out + 48,
    scaleOffset(reads, 0, first, x),
    scaleOffset(reads, 1, first, y),
    scaleOffset(reads, 2, first, z),
    splat(1),
  )
  copyWantedLanes(Id.CompositeScale, first, lanes)
}

// @inline
function rotateRow(rotation: usize, row: i32, x: v128, y: v128, z: v128): v128 {
  return add(add(mul(entry(rotation, row, 0), x), mul(entry(rotation, row, 1), y)), mul(entry(rotation, row, 2), z))
}

/** Returns where rotation · PostRotation is. Lanes without one keep their exact bits, whatever their neighbours have. */
// @inline
function applyPostRotation(rotation: usize, reads: v128, first: i32): usize {
  const used = lanesWith(reads, 1 << Id.PostRotation)
  if (!v128.any_true(used)) return rotation
  const product = rotationOf(1, reads, Id.PostRotation, first)
  for (let column = 0; column < 3; column++) {
    const x = entry(product, 0, column)
    const y = entry(product, 1, column)
    const z = entry(product, 2, column)
    for (let row = 0; row < 3; row++) {
      const value = pick(used, rotateRow(rotation, row, x, y, z), entry(rotation, row, column))
      v128.store(product + ((column * 3 + row) << 4), value)
    }
  }
  return product
}

/** RotationPivotTranslation · RotationPivot · Rotation · PostRotation · RotationPivot⁻¹ */
export function composeCompositeRotation(first: i32, lanes: i32): void {
  const reads = v128.load(header(Header.InnerReads) + (first << 2))
  const out = outputArea(Id.CompositeRotation, first, lanes)
  const rotation = applyPostRotation(rotationOf(0, reads, Id.Rotation, first), reads, first)
  for (let axis = 0; axis < 3; axis++) {
    storeColumn(
      out + (axis << 4),
      entry(rotation, 0, axis),
      entry(rotation, 1, axis),
      entry(rotation, 2, axis),
      splat(0),
    )
  }
  const x = offsetOf(reads, Id.RotationPivot, 0, first)
  const y = offsetOf(reads, Id.RotationPivot, 1, first)
  const z = offsetOf(reads, Id.RotationPivot, 2, first)
  storeColumn(
    out + 48,
    add(offsetOf(reads, Id.RotationPivotTranslation, 0, first), sub(x, rotateRow(rotation, 0, x, y, z))),
    add(offsetOf(reads, Id.RotationPivotTranslation, 1, first), sub(y, rotateRow(rotation, 1, x, y, z))),
    add(offsetOf(reads, Id.RotationPivotTranslation, 2, first), sub(z, rotateRow(rotation, 2, x, y, z))),
    splat(1),
  )
  copyWantedLanes(Id.CompositeRotation, first, lanes)
}
