/** Written out by hand for the 'js' backend's hot loops: gl-matrix cannot work at an offset. `out` may be either factor. */
export function multiplyAt(
  out: Float32Array,
  at: number,
  a: Float32Array,
  left: number,
  b: Float32Array,
  right: number,
): void {
  // prettier-ignore
  const
    x0 = a[left], x1 = a[left + 1], x2 = a[left + 2], x3 = a[left + 3],
    y0 = a[left + 4], y1 = a[left + 5], y2 = a[left + 6], y3 = a[left + 7],
    z0 = a[left + 8], z1 = a[left + 9], z2 = a[left + 10], z3 = a[left + 11],
    w0 = a[left + 12], w1 = a[left + 13], w2 = a[left + 14], w3 = a[left + 15]
  for (let column = 0; column < 16; column += 4) {
    const x = b[right + column]
    const y = b[right + column + 1]
    const z = b[right + column + 2]
    const w = b[right + column + 3]
    out[at + column] = x0 * x + y0 * y + z0 * z + w0 * w
    out[at + column + 1] = x1 * x + y1 * y + z1 * z + w1 * w
    out[at + column + 2] = x2 * x + y2 * y + z2 * z + w2 * w
    out[at + column + 3] = x3 * x + y3 * y + z3 * z + w3 * w
  }
}
