/** Relative. The quick and the general way to a position round differently, by far less. */
const ROUNDING = 1e-12

/** Whether the way from some origin to `target` has no length but rounding, in its first `axes` axes. */
export function isNoWay(way: Float64Array, target: Float64Array, axes: number): boolean {
  const allowed = ROUNDING * (Math.abs(target[0]) + Math.abs(target[1]) + Math.abs(target[2]))
  for (let axis = 0; axis < axes; axis++) if (!(Math.abs(way[axis]) <= allowed)) return false
  return true
}
