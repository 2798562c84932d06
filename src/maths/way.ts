/** Relative. `space/plain.ts` and the formulas round a position differently, by far less than this. */
const ROUNDING = 1e-12

/** Whether `way`, the vector from some origin to `target`, is zero but for rounding, in its first `axes` axes. */
export function isNoWay(way: Float64Array, target: Float64Array, axes: number): boolean {
  const allowed = ROUNDING * (Math.abs(target[0]) + Math.abs(target[1]) + Math.abs(target[2]))
  for (let axis = 0; axis < axes; axis++) if (!(Math.abs(way[axis]) <= allowed)) return false
  return true
}
