import { Header, Id, Size } from '../../../components/ids'
import { storeMatrix } from './matrix'
import { fieldAt, header, matrixAt, scratch } from './memory'
import { add, cross, mul, splat, sub, sumOfThree } from './vectors'

/** Inverts an affine matrix for which float32 is plainly enough. Returns false for any other. */
function invertWellConditioned(out: usize, matrix: usize): bool {
  const x = v128.load(matrix)
  const y = v128.load(matrix, 16)
  const z = v128.load(matrix, 32)
  if (f32x4.extract_lane(v128.or(v128.or(x, y), z), 3) != 0 || load<f32>(matrix, 60) != 1) return false
  const yz = cross(y, z)
  const zx = cross(z, x)
  const xy = cross(x, y)
  const determinant = sumOfThree(mul(x, yz))
  const terms = sumOfThree(add(add(f32x4.abs(mul(x, yz)), f32x4.abs(mul(y, zx))), f32x4.abs(mul(z, xy))))
  const size = abs(determinant)
  if (!(size > 1e-20 && size < 1e20 && terms < 16 * size)) return false

  const rowX = f32x4.div(yz, splat(determinant))
  const rowY = f32x4.div(zx, splat(determinant))
  const rowZ = f32x4.div(xy, splat(determinant))
  const low = v128.shuffle<f32>(rowX, rowY, 0, 4, 1, 5)
  const high = v128.shuffle<f32>(rowX, rowY, 2, 6, 3, 7)
  const lowZ = v128.shuffle<f32>(rowZ, splat(0), 0, 4, 1, 5)
  const a = v128.shuffle<f64>(low, lowZ, 0, 2)
  const b = v128.shuffle<f64>(low, lowZ, 1, 3)
  const c = v128.shuffle<f64>(high, v128.shuffle<f32>(rowZ, splat(0), 2, 6, 3, 7), 0, 2)
  const offset = add(
    add(mul(a, v128.load32_splat(matrix, 48)), mul(b, v128.load32_splat(matrix, 52))),
    mul(c, v128.load32_splat(matrix, 56)),
  )
  storeMatrix(out, a, b, c, sub(f32x4(0, 0, 0, 1), offset))
  return i32x4.all_true(f32x4.lt(f32x4.abs(offset), splat(Infinity)))
}

function entryWrapping(matrix: usize, row: i32, column: i32): f64 {
  return load<f32>(matrix + ((column & 3) << 4) + ((row & 3) << 2))
}

function cofactor(matrix: usize, row: i32, column: i32): f64 {
  let minor: f64 = 0
  for (let step = 0; step < 3; step++) {
    const next = column + 1 + ((step + 1) % 3)
    const last = column + 1 + ((step + 2) % 3)
    const rest =
      entryWrapping(matrix, row + 2, next) * entryWrapping(matrix, row + 3, last) -
      entryWrapping(matrix, row + 2, last) * entryWrapping(matrix, row + 3, next)
    minor += entryWrapping(matrix, row + 1, column + 1 + step) * rest
  }
  return (row + column) & 1 ? -minor : minor
}

/** The twin of `invertOrZero`, in float64. */
function invertAny(out: usize, matrix: usize): void {
  let determinant: f64 = 0
  let terms: f64 = 0
  for (let index = 0; index < 16; index++) {
    const value = cofactor(matrix, index >> 2, index & 3)
    const term = value * entryWrapping(matrix, index >> 2, index)
    store<f64>(scratch + (index << 3), value)
    if (index < 4) determinant += term
    terms += abs(term)
  }
  let isRegular = terms < abs(determinant) * <f64>Size.SingularCondition
  for (let index = 0; index < 16; index++) {
    const value = <f32>(load<f64>(scratch + (index << 3)) / determinant)
    store<f32>(out + (index << 2), value)
    if (!isFinite(value)) isRegular = false
  }
  if (!isRegular) storeMatrix(out, splat(0), splat(0), splat(0), splat(0))
}

export function invertOrZero(out: usize, matrix: usize): void {
  if (!invertWellConditioned(out, matrix)) invertAny(out, matrix)
}

export function invertParentScale(eid: i32): void {
  const parent = load<i32>(header(Header.ParentOf) + (eid << 2))
  const source: i32 = load<u8>(header(Header.ScaleSource) + parent)
  const out = matrixAt(Id.ParentScaleInverse, eid)
  if (source == Id.CompositeScale) return invertOrZero(out, matrixAt(source, parent))
  storeMatrix(out, splat(0), splat(0), splat(0), f32x4(0, 0, 0, 1))
  for (let axis = 0; axis < 3; axis++) {
    const inverse = <f32>1 / load<f32>(fieldAt(source, source == Id.Scale ? 0 : axis, parent))
    store<f32>(out + axis * 20, abs(inverse) == Infinity ? 0 : inverse)
  }
}
