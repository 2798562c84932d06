/**
 * Stores a · b in `out`, which may be either, and with `compares` returns whether that changed it, as `matricesDiffer` would.
 * Written out by hand for the 'js' backend's hot loops, because gl-matrix cannot work at an offset.
 */
export function multiplyAt(
  out: Float32Array,
  at: number,
  a: Float32Array,
  left: number,
  b: Float32Array,
  right: number,
  compares = false,
): boolean {
  // prettier-ignore
  const
    x0 = a[left], x1 = a[left + 1], x2 = a[left + 2], x3 = a[left + 3],
    y0 = a[left + 4], y1 = a[left + 5], y2 = a[left + 6], y3 = a[left + 7],
    z0 = a[left + 8], z1 = a[left + 9], z2 = a[left + 10], z3 = a[left + 11],
    w0 = a[left + 12], w1 = a[left + 13], w2 = a[left + 14], w3 = a[left + 15]
  let changed = !compares
  for (let column = 12; column >= 0; column -= 4) {
    const x = b[right + column]
    const y = b[right + column + 1]
    const z = b[right + column + 2]
    const w = b[right + column + 3]
    const row0 = Math.fround(x0 * x + y0 * y + z0 * z + w0 * w)
    const row1 = Math.fround(x1 * x + y1 * y + z1 * z + w1 * w)
    const row2 = Math.fround(x2 * x + y2 * y + z2 * z + w2 * w)
    const row3 = Math.fround(x3 * x + y3 * y + z3 * z + w3 * w)
    const to = at + column
    // No helper function, because passing it the numbers may allocate them.
    changed ||=
      (row0 !== out[to] && (row0 === row0 || out[to] === out[to])) ||
      (row1 !== out[to + 1] && (row1 === row1 || out[to + 1] === out[to + 1])) ||
      (row2 !== out[to + 2] && (row2 === row2 || out[to + 2] === out[to + 2])) ||
      (row3 !== out[to + 3] && (row3 === row3 || out[to + 3] === out[to + 3]))
    out[to] = row0
    out[to + 1] = row1
    out[to + 2] = row2
    out[to + 3] = row3
  }
  return changed
}
