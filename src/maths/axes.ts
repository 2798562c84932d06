// Reads rotations out of matrices that may be mirrored, sheared or flattened, which gl-matrix's own readers cannot.
import { quat, vec3 } from 'gl-matrix'
import { findLookRotation } from './look-rotation.js'
import { newVector } from './scratch.js'

/** Relative to an axis's length. Float32 rounding, and quaternions that were typed with four digits, stay under this. */
const SHEAR_TOLERANCE = 3e-5

const UNIT_X = Float64Array.of(1, 0, 0)
const UNIT_Y = Float64Array.of(0, 1, 0)

const x = newVector()
const y = newVector()
const z = newVector()
const basis = new Float64Array(9)

export function readAxis(out: Float64Array, matrix: Float64Array, axis: number, sign = 1): Float64Array {
  for (let row = 0; row < 3; row++) out[row] = sign * matrix[axis * 4 + row]
  return out
}

const isZero = (v: Float64Array): boolean => v[0] === 0 && v[1] === 0 && v[2] === 0

/**
 * Makes `v` a unit vector at right angles to the unit vector `z`. Returns false, and zeroes it, if it lay along `z`.
 * Written out, because a number that gl-matrix returns may be allocated.
 */
function makePerpendicular(v: Float64Array): boolean {
  const along = v[0] * z[0] + v[1] * z[1] + v[2] * z[2]
  for (let row = 0; row < 3; row++) v[row] -= along * z[row]
  const survives = Math.sqrt(v[0] * v[0] + v[1] * v[1] + v[2] * v[2]) > Math.abs(along) * 1e-9
  if (survives) vec3.normalize(v, v)
  else v.fill(0)
  return survives
}

/** An axis with no length is rebuilt from the others. */
function rotationFromScratchAxes(out: Float64Array): Float64Array {
  if (findLookRotation(out, z, y)) return out
  if (isZero(z)) vec3.cross(z, x, y)
  if (isZero(z)) vec3.cross(z, x, UNIT_Y)
  if (isZero(z)) vec3.cross(z, UNIT_X, y)
  if (isZero(z)) vec3.set(z, 0, 0, 1)
  vec3.normalize(z, z)
  if (!makePerpendicular(y)) vec3.cross(y, z, x)
  if (!makePerpendicular(y)) y.set(UNIT_Y)
  if (!makePerpendicular(y)) vec3.cross(y, z, UNIT_X)
  basis.set(vec3.cross(x, y, z), 0)
  basis.set(y, 3)
  basis.set(z, 6)
  quat.normalize(out, quat.fromMat3(out, basis))
  return out
}

/** The rotation that takes +Z along `forward`, and +Y as near to `up` as that allows. */
export function rotationFromAxes(out: Float64Array, forward: Float64Array, up: Float64Array): Float64Array {
  x.fill(0)
  y.set(up)
  z.set(forward)
  return rotationFromScratchAxes(out)
}

/** The same for a matrix's Z and Y axes, each flipped where its sign is −1. Any remaining mirror is assigned to X. */
export function rotationOfMatrix(out: Float64Array, matrix: Float64Array, signY = 1, signZ = 1): Float64Array {
  readAxis(x, matrix, 0)
  readAxis(y, matrix, 1, signY)
  readAxis(z, matrix, 2, signZ)
  return rotationFromScratchAxes(out)
}

function isAffine(matrix: Float64Array): boolean {
  return matrix[3] === 0 && matrix[7] === 0 && matrix[11] === 0 && Math.abs(matrix[15] - 1) < 1e-9
}

/** Whether an affine matrix does nothing but scale along the axes and translate. */
export function isAxisAligned(matrix: Float64Array): boolean {
  for (let axis = 0; axis < 3; axis++) {
    const limit = Math.abs(matrix[axis * 5]) * SHEAR_TOLERANCE
    for (let row = 0; row < 3; row++) if (row !== axis && !(Math.abs(matrix[axis * 4 + row]) <= limit)) return false
  }
  return isAffine(matrix)
}

export function diagonalOf(matrix: Float64Array): Float64Array {
  return Float64Array.of(matrix[0], matrix[5], matrix[10])
}

export function isNear(a: number, b: number): boolean {
  return Math.abs(a - b) <= Math.abs(b) * SHEAR_TOLERANCE
}

export function isUniform(scale: Float64Array): boolean {
  return scale.every((value) => isNear(value, scale[0]))
}

/** Whether the matrix that starts at `at` turns space inside out. */
export function isMirrored(m: Float32Array | Float64Array, at: number): boolean {
  const first = m[at + 5] * m[at + 10] - m[at + 6] * m[at + 9]
  const second = m[at + 6] * m[at + 8] - m[at + 4] * m[at + 10]
  const third = m[at + 4] * m[at + 9] - m[at + 5] * m[at + 8]
  return m[at] * first + m[at + 1] * second + m[at + 2] * third < 0
}
