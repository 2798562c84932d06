/**
 * Moves the quaternion `to` back towards `from`, the short way round, until it is `share[0]` of the way from it.
 * The share is in an array, and gl-matrix's slerp is not used, because passing a number may allocate it.
 */
export function slerpFrom(to: Float64Array, from: Float64Array, share: Float64Array): void {
  const cosine = from[0] * to[0] + from[1] * to[1] + from[2] * to[2] + from[3] * to[3]
  const angle = Math.max(Math.acos(Math.min(Math.abs(cosine), 1)), 1e-6)
  const ofFrom = Math.sin((1 - share[0]) * angle)
  const ofTo = Math.sin(share[0] * (cosine < 0 ? -angle : angle))
  for (let field = 0; field < 4; field++) to[field] = from[field] * ofFrom + to[field] * ofTo
  const length = Math.sqrt(to[0] * to[0] + to[1] * to[1] + to[2] * to[2] + to[3] * to[3]) || 1
  for (let field = 0; field < 4; field++) to[field] /= length
}
