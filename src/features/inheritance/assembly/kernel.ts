// The inheritance modes. Its twin is ../twin.ts.

import { Header, Id } from '../../../components/ids'
import { copyMatrix, multiply, storeMatrix, transform } from '../../../update/simd/assembly/matrix'
import { header, matrixAt } from '../../../update/simd/assembly/memory'
import { cross, mul, splat, sub, sumOfThree } from '../../../update/simd/assembly/vectors'
import { Inherit } from '../format'

/** Relative to an axis's length: what is left of it beside another axis may be this small through rounding alone. */
const NOISE: f32 = 1e-6

// @inline
function lengthOf(v: v128): f32 {
  return sqrt(sumOfThree(mul(v, v)))
}

/** A unit vector at right angles to the unit vector `z`, or zeros if `v` lies along it. */
function perpendicular(v: v128, z: v128): v128 {
  const rest = sub(v, mul(z, splat(sumOfThree(mul(v, z)))))
  return lengthOf(rest) > lengthOf(v) * NOISE ? f32x4.div(rest, splat(lengthOf(rest))) : splat(0)
}

// @inline
function axisOf(matrix: usize, axis: i32): v128 {
  return f32x4.replace_lane(v128.load(matrix + (axis << 4)), 3, 0)
}

/** The twin of `rotationOfMatrix`. */
function storeRotationOf(out: usize, x: v128, y: v128, z: v128): void {
  if (lengthOf(z) == 0) z = cross(x, y)
  if (lengthOf(z) == 0) z = cross(x, f32x4(0, 1, 0, 0))
  if (lengthOf(z) == 0) z = cross(f32x4(1, 0, 0, 0), y)
  z = lengthOf(z) == 0 ? f32x4(0, 0, 1, 0) : f32x4.div(z, splat(lengthOf(z)))
  y = perpendicular(y, z)
  if (lengthOf(y) == 0) y = perpendicular(cross(z, x), z)
  if (lengthOf(y) == 0) y = perpendicular(f32x4(0, 1, 0, 0), z)
  if (lengthOf(y) == 0) y = perpendicular(cross(z, f32x4(1, 0, 0, 0)), z)
  storeMatrix(out, cross(y, z), y, z, f32x4(0, 0, 0, 1))
}

function storeScaleOf(out: usize, x: v128, y: v128, z: v128): void {
  store<f32>(out, sumOfThree(mul(x, cross(y, z))) < 0 ? -lengthOf(x) : lengthOf(x))
  store<f32>(out, lengthOf(y), 20)
  store<f32>(out, lengthOf(z), 40)
}

export function inherit(eid: i32, out: usize): void {
  const mode: i32 = load<u8>(header(Header.InheritanceModes) + eid)
  const parent = matrixAt(Id.LocalToWorld, load<i32>(header(Header.ParentOf) + (eid << 2)))
  if (mode == Inherit.Copy) return copyMatrix(out, parent)
  const local = matrixAt(Id.LocalToParent, eid)
  const origin = v128.load(parent, 48)
  storeMatrix(out, f32x4(1, 0, 0, 0), f32x4(0, 1, 0, 0), f32x4(0, 0, 1, 0), origin)
  if (mode == Inherit.Position) return multiply(out, out, local)
  if (mode == Inherit.NoScale) storeRotationOf(out, axisOf(parent, 0), axisOf(parent, 1), axisOf(parent, 2))
  else storeScaleOf(out, axisOf(parent, 0), axisOf(parent, 1), axisOf(parent, 2))
  v128.store(out, f32x4(0, 0, 0, 1), 48)
  multiply(out, out, local)
  v128.store(out, transform(v128.load(parent), v128.load(parent, 16), v128.load(parent, 32), origin, local + 48), 48)
}
