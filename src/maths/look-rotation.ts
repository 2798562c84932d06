// Written out by hand: it is most of `lookAt`, and far quicker than gl-matrix's steps.

const LEAST_SINE = 1e-3

/** Leaves in `out` the rotation that takes +Z along `forward`, and +Y towards `up`. Returns false if they nearly coincide. */
export function findLookRotation(out: Float64Array, forward: Float64Array, up: Float64Array): boolean {
  const length = Math.sqrt(forward[0] * forward[0] + forward[1] * forward[1] + forward[2] * forward[2])
  // prettier-ignore
  const
    zx = forward[0] / length, zy = forward[1] / length, zz = forward[2] / length,
    ax = up[1] * zz - up[2] * zy, ay = up[2] * zx - up[0] * zz, az = up[0] * zy - up[1] * zx
  const area = Math.sqrt(ax * ax + ay * ay + az * az)
  const most = up[0] * up[0] + up[1] * up[1] + up[2] * up[2]
  if (!(area * area > LEAST_SINE * LEAST_SINE * most)) return false
  // prettier-ignore
  const
    xx = ax / area, xy = ay / area, xz = az / area,
    yx = zy * xz - zz * xy, yy = zz * xx - zx * xz, yz = zx * xy - zy * xx
  // Each branch gives the quaternion times its largest part, which keeps it accurate.
  if (xx + yy + zz > 0) {
    out[0] = yz - zy
    out[1] = zx - xz
    out[2] = xy - yx
    out[3] = 1 + xx + yy + zz
  } else if (xx > yy && xx > zz) {
    out[0] = 1 + xx - yy - zz
    out[1] = xy + yx
    out[2] = zx + xz
    out[3] = yz - zy
  } else if (yy > zz) {
    out[0] = xy + yx
    out[1] = 1 - xx + yy - zz
    out[2] = yz + zy
    out[3] = zx - xz
  } else {
    out[0] = zx + xz
    out[1] = yz + zy
    out[2] = 1 - xx - yy + zz
    out[3] = xy - yx
  }
  const factor = 1 / Math.sqrt(out[0] * out[0] + out[1] * out[1] + out[2] * out[2] + out[3] * out[3])
  for (let field = 0; field < 4; field++) out[field] *= factor
  return true
}
