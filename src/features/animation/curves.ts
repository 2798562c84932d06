// A track's exact value at any time, for baking and for root motion.
import { isQuaternion, widthOf, type Track } from './clip.js'

/** Closer than this, slerp divides by too small a sine, and a normalised straight line is as good. */
const NEARLY_PARALLEL = 0.9995

/** One number of a track, or a whole quaternion. */
export class Curve {
  readonly fields: 1 | 4
  /** Where and when `evaluate` reads. They are fields, as passing a number may allocate it. */
  key = -1
  time = NaN
  /** How far apart two keys' values are, and where the first key's is. */
  private readonly step: number
  private readonly first: number
  private readonly width: number

  constructor(
    readonly track: Track,
    /** Where it starts in each of the track's values. */
    readonly field: number,
    /** Set on the copies of a Scale track that stand for the axes of NonUniformScale. */
    readonly scaleAxis?: number,
  ) {
    const isCubic = track.interpolation === 'cubic'
    this.fields = isQuaternion(track) ? 4 : 1
    this.width = widthOf(track)
    this.step = isCubic ? 3 * this.width : this.width
    this.first = isCubic ? this.width + field : field
  }

  /** How many terms a polynomial needs in order to follow it between two keys. */
  countTerms(): 1 | 2 | 4 {
    const { interpolation } = this.track
    if (this.isConstant()) return 1
    return interpolation === 'cubic' || (this.fields === 4 && interpolation === 'linear') ? 4 : 2
  }

  /** Sets `key` to the last one at or before `time`, or to −1. */
  findKey(): this {
    const { times } = this.track
    let low = -1
    for (let high = times.length; high - low > 1;) {
      const middle = (low + high) >> 1
      if (times[middle] <= this.time) low = middle
      else high = middle
    }
    this.key = low
    return this
  }

  /** The cosine between the quaternions of a key and the next. */
  cosineAfter(key: number): number {
    const { values } = this.track
    const from = this.first + key * this.step
    let cosine = 0
    for (let at = from; at < from + 4; at++) cosine += values[at] * values[at + this.step]
    return cosine
  }

  /** The value at `time` on the stretch that follows `key`, so that a step can be read from either side. */
  evaluate(out: Float64Array): Float64Array {
    const { key, fields, step, width } = this
    const { times, values, interpolation } = this.track
    const from = this.first + Math.max(key, 0) * step
    for (let at = 0; at < fields; at++) out[at] = values[from + at]
    if (key < 0 || key === times.length - 1 || interpolation === 'step') return out
    const to = from + step
    const length = times[key + 1] - times[key]
    const u = (this.time - times[key]) / length
    if (interpolation === 'cubic') {
      for (let at = 0; at < fields; at++) {
        const tangents = (1 - u) * values[from + width + at] - u * values[to - width + at]
        out[at] += u * u * (3 - 2 * u) * (values[to + at] - out[at]) + u * (1 - u) * length * tangents
      }
      return fields === 4 ? normalize(out) : out
    }
    if (fields === 1) {
      out[0] += u * (values[to] - out[0])
      return out
    }
    if (out[0] === values[to] && out[1] === values[to + 1] && out[2] === values[to + 2] && out[3] === values[to + 3])
      return out
    // Slerp, spelled out: a long clip's first play comes here some 100,000 times.
    const cosine = this.cosineAfter(key)
    const isNear = Math.abs(cosine) >= NEARLY_PARALLEL
    const angle = isNear ? 0 : Math.acos(Math.abs(cosine))
    const sine = Math.sqrt(1 - cosine * cosine)
    const ofFrom = isNear ? 1 - u : Math.sin((1 - u) * angle) / sine
    const ofTo = (isNear ? u : Math.sin(u * angle) / sine) * (cosine < 0 ? -1 : 1)
    for (let at = 0; at < 4; at++) out[at] = ofFrom * out[at] + ofTo * values[to + at]
    return isNear ? normalize(out) : out
  }

  private isConstant(): boolean {
    const { first, step, width } = this
    const { values, interpolation } = this.track
    const isCubic = interpolation === 'cubic'
    for (let start = first; start < first + this.fields; start++) {
      for (let at = start; at < values.length; at += step)
        if (values[at] !== values[start] || (isCubic && (values[at - width] || values[at + width]))) return false
    }
    return true
  }
}

function normalize(out: Float64Array): Float64Array {
  const length = Math.sqrt(out[0] * out[0] + out[1] * out[1] + out[2] * out[2] + out[3] * out[3]) || 1
  for (let at = 0; at < 4; at++) out[at] /= length
  return out
}

/** An even scale also gets a curve for each axis, so that it blends with uneven ones. */
export function curvesOf(track: Track): Curve[] {
  if (track.component === 'Scale') return [new Curve(track, 0), ...[0, 1, 2].map((axis) => new Curve(track, 0, axis))]
  return Array.from({ length: isQuaternion(track) ? 1 : widthOf(track) }, (_, field) => new Curve(track, field))
}
