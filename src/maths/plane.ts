// The XY plane. Its matrices are gl-matrix's mat2d: a, b, c, d, x, y.

export const FULL_CIRCLE = 2 * Math.PI

/** Radians. Float32 rounding stays under this. */
export const SAME_ANGLE = 1e-5

export const newPlaneMatrix = (): Float64Array => Float64Array.of(1, 0, 0, 1, 0, 0)

/** What the 4×4 matrix that starts at `at` does within the plane. */
export function toPlane<Out extends { [index: number]: number }>(out: Out, matrix: ArrayLike<number>, at = 0): Out {
  out[0] = matrix[at]
  out[1] = matrix[at + 1]
  out[2] = matrix[at + 4]
  out[3] = matrix[at + 5]
  out[4] = matrix[at + 12]
  out[5] = matrix[at + 13]
  return out
}

export function fromPlane(out: Float64Array, plane: Float64Array): Float64Array {
  out.fill(0)
  out[0] = plane[0]
  out[1] = plane[1]
  out[4] = plane[2]
  out[5] = plane[3]
  out[12] = plane[4]
  out[13] = plane[5]
  out[10] = out[15] = 1
  return out
}

/** Adds whole turns to `angle`, to bring it as near to `near` as they can. */
export function nearestTurn(angle: number, near: number): number {
  return Number.isFinite(near) ? angle + FULL_CIRCLE * Math.round((near - angle) / FULL_CIRCLE) : angle
}
