/** For rotations within 50° of each other, a short series is as exact as the sines, and several times faster. */
const NEAR = 0.9

/**
 * Moves the quaternion `to` back towards `from`, the short way round, until it is `share[0]` of the way from it.
 * The share is in an array, and gl-matrix's slerp is not used, because passing a number may allocate it.
 */
export function slerpFrom(to: Float64Array, from: Float64Array, share: Float64Array): void {
  const cosine = from[0] * to[0] + from[1] * to[1] + from[2] * to[2] + from[3] * to[3]
  const t = share[0]
  let ofFrom = 1
  let ofTo = 1
  if (Math.abs(cosine) > NEAR) {
    // sin(tθ) / (t sin θ), as a series in cos θ − 1.
    for (let term = 3; term > 0; term--) {
      const factor = (Math.abs(cosine) - 1) / (term * (2 * term + 1))
      ofFrom = 1 + ((1 - t) * (1 - t) - term * term) * factor * ofFrom
      ofTo = 1 + (t * t - term * term) * factor * ofTo
    }
    ofFrom *= 1 - t
    ofTo *= t
  } else {
    const angle = Math.acos(Math.abs(cosine))
    ofFrom = Math.sin((1 - t) * angle)
    ofTo = Math.sin(t * angle)
  }
  if (cosine < 0) ofTo = -ofTo
  for (let field = 0; field < 4; field++) to[field] = from[field] * ofFrom + to[field] * ofTo
  const length = Math.sqrt(to[0] * to[0] + to[1] * to[1] + to[2] * to[2] + to[3] * to[3]) || 1
  for (let field = 0; field < 4; field++) to[field] /= length
}
