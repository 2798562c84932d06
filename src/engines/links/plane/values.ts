// A 2D object's local values, and the matrix that they give.
import { FULL_CIRCLE } from '../../../maths/plane.js'

/** Where they lie in a list. They mean what they do in PixiJS; other objects have no skew, pivot or origin. */
export const enum Flat {
  X,
  Y,
  Rotation,
  ScaleX,
  ScaleY,
  SkewX,
  SkewY,
  PivotX,
  PivotY,
  OriginX,
  OriginY,
  Length,
}

/** Relative. Float32 rounding stays under this. */
const ROUNDING = 1e-6

export const newValues = (): Float64Array => new Float64Array(Flat.Length).fill(1, Flat.ScaleX, Flat.ScaleY + 1)

export function composeValues(out: Float64Array, values: Float64Array): Float64Array {
  const angleOfX = values[Flat.Rotation] + values[Flat.SkewY]
  const turnOfY = values[Flat.Rotation] - values[Flat.SkewX]
  const pivotX = values[Flat.PivotX] + values[Flat.OriginX]
  const pivotY = values[Flat.PivotY] + values[Flat.OriginY]
  out[0] = Math.cos(angleOfX) * values[Flat.ScaleX]
  out[1] = Math.sin(angleOfX) * values[Flat.ScaleX]
  out[2] = -Math.sin(turnOfY) * values[Flat.ScaleY]
  out[3] = Math.cos(turnOfY) * values[Flat.ScaleY]
  out[4] = values[Flat.X] + values[Flat.OriginX] - pivotX * out[0] - pivotY * out[2]
  out[5] = values[Flat.Y] + values[Flat.OriginY] - pivotX * out[1] - pivotY * out[3]
  return out
}

/**
 * Changes `values` so that they give `matrix`, with a negative y scale if `flipsY`. The pivot, the origin and the
 * skew of the X axis stay. Without `hasSkew`, the X axis and the area are right, and shear is lost.
 */
export function splitMatrix(values: Float64Array, matrix: Float64Array, flipsY: boolean, hasSkew: boolean): void {
  // prettier-ignore
  const a = matrix[0], b = matrix[1], c = matrix[2], d = matrix[3]
  const determinant = a * d - b * c
  const signY = flipsY ? -1 : 1
  const signX = determinant < 0 ? -signY : determinant > 0 ? signY : 1
  const width = Math.sqrt(a * a + b * b)
  const height = hasSkew || width === 0 ? Math.sqrt(c * c + d * d) : Math.abs(determinant) / width
  if (width > 0) values[Flat.Rotation] = Math.atan2(signX * b, signX * a) - values[Flat.SkewY]
  else if (height > 0) values[Flat.Rotation] = Math.atan2(-signY * c, signY * d) + values[Flat.SkewX]
  if (hasSkew && width > 0 && height > 0) {
    const skew = values[Flat.Rotation] - Math.atan2(-signY * c, signY * d)
    const turns = Math.round((values[Flat.SkewX] - skew) / FULL_CIRCLE)
    values[Flat.SkewX] = Number.isFinite(turns) ? skew + FULL_CIRCLE * turns : skew
  }
  values[Flat.ScaleX] = signX * width
  values[Flat.ScaleY] = signY * height
  const pivotX = values[Flat.PivotX] + values[Flat.OriginX]
  const pivotY = values[Flat.PivotY] + values[Flat.OriginY]
  values[Flat.X] = matrix[4] + pivotX * a + pivotY * c - values[Flat.OriginX]
  values[Flat.Y] = matrix[5] + pivotX * b + pivotY * d - values[Flat.OriginY]
}

/** Takes back the changes that are only rounding. A scale of 0.9999999 blurs pixel art, and resizes a body. */
export function dropRounding(values: Float64Array, old: Float64Array): void {
  for (let at = 0; at <= Flat.SkewX; at++) {
    const value = values[at]
    const isScale = at === Flat.ScaleX || at === Flat.ScaleY
    const allowed = ROUNDING * (isScale ? Math.abs(value) : Math.max(1, Math.abs(value)))
    if (Math.abs(value - old[at]) <= allowed) values[at] = old[at]
    else if (isScale && Math.abs(value - Math.round(value * 1000) / 1000) <= allowed) {
      values[at] = Math.round(value * 1000) / 1000
    }
  }
}

/** Whether the matrix's axes are not at right angles, by more than would show. */
export function isSheared(m: Float64Array): boolean {
  return Math.abs(m[0] * m[2] + m[1] * m[3]) > 1e-3 * Math.hypot(m[0], m[1]) * Math.hypot(m[2], m[3])
}

// The checksum's weights are roots of primes, so that two writes seldom cancel.
const FOR_X = 1.41421356
const FOR_Y = 1.73205081
const FOR_ROTATION = 2.23606798
const FOR_SCALE_X = 2.64575131
const FOR_SCALE_Y = 3.31662479

/** One number that stands for an object's local values, to notice a write without keeping them all. */
export function storeChecksum(out: Float64Array, at: number, values: Float64Array): void {
  // It runs twice a push, so it has no loop.
  const place = values[Flat.X] * FOR_X + values[Flat.Y] * FOR_Y + values[Flat.Rotation] * FOR_ROTATION
  const scale = values[Flat.ScaleX] * FOR_SCALE_X + values[Flat.ScaleY] * FOR_SCALE_Y
  const skew = values[Flat.SkewX] * 3.60555128 + values[Flat.SkewY] * 4.12310563
  const pivot = values[Flat.PivotX] * 4.35889894 + values[Flat.PivotY] * 4.79583152
  const origin = values[Flat.OriginX] * 5.38516481 + values[Flat.OriginY] * 5.56776436
  out[at] = place + scale + skew + pivot + origin
}

/** An object with no skew, pivot or origin, as a Particle and Phaser's objects are. */
export interface Bare {
  x: number
  y: number
  rotation: number
  readonly scaleX: number
  readonly scaleY: number
}

/**
 * The usual push, spelled out because it is most of a frame of particles: the object only moves and turns, and nothing
 * else has written it. Returns false, and changes nothing, in any other case.
 */
export function moveBare(object: Bare, m: Float64Array, checksums: Float64Array, at: number): boolean {
  const { scaleX, scaleY } = object
  const scale = scaleX * FOR_SCALE_X + scaleY * FOR_SCALE_Y
  if (object.x * FOR_X + object.y * FOR_Y + object.rotation * FOR_ROTATION + scale !== checksums[at]) return false
  const squaredWidth = scaleX * scaleX
  const area = scaleX * scaleY
  const isAsWide = Math.abs(m[0] * m[0] + m[1] * m[1] - squaredWidth) < ROUNDING * squaredWidth
  if (!isAsWide || !(Math.abs(m[0] * m[3] - m[1] * m[2] - area) < ROUNDING * area) || scaleX < 0) return false
  object.x = m[4]
  object.y = m[5]
  object.rotation = Math.atan2(m[1], m[0])
  // Read back, as Phaser's setter rounds it.
  checksums[at] = m[4] * FOR_X + m[5] * FOR_Y + object.rotation * FOR_ROTATION + scale
  return true
}
