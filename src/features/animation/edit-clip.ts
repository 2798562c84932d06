import { show, TransformError } from '../../errors/errors.js'
import { optionError } from '../../errors/options.js'
import { checkClip, nameOf, requireClip, TIME_ROUNDING, type Clip, type ClipEvent, type Track } from './clip.js'
import { rotateTargets } from './rotate-targets.js'

/** Options of `editClip`. */
export interface ClipEdits {
  /** Where the new clip starts in the old one, in seconds: 0 by default. */
  from?: number
  /** Where it ends: the old one's end by default. */
  to?: number
  /** Gives each named target its new name, or `null` to drop its tracks. With `undefined` it keeps its name. */
  rename?: (name: string) => string | null | undefined
  /** Multiplies the translations, for a clip that was made in another unit. */
  scale?: number
  /**
   * By a target's new name: a quaternion that turns its translations and rotations within its parent. It is for the hips
   * of a rig whose armature has other axes than the clip's.
   */
  rotate?: Readonly<Record<string, ArrayLike<number>>>
  /** In the new clip's time, in place of any that it had. */
  events?: readonly ClipEvent[]
}

const EDITS = ['from', 'to', 'rename', 'scale', 'rotate', 'events']
const IS_LENGTH = /Translation$|Pivot$/

/** Keeps the keys on either side of the cut, so that every kind of curve keeps its shape. */
function cut(track: Track, from: number, to: number): Track {
  const { times, values } = track
  // Keys are float32, and one that was meant to lie on an end must come to lie there.
  const [start, end] = [Math.fround(from), Math.fround(to)]
  let first = 0
  while (times[first + 1] <= start) first++
  let last = first
  while (last + 1 < times.length && (times[last] < end || times[last + 1] === end)) last++
  const shift = (time: number): number => {
    if (time === end) return to - from
    return time < end ? Math.min(time - start, to - from) : Math.max(time - start, to - from)
  }
  const perKey = values.length / times.length
  return {
    ...track,
    times: times.slice(first, last + 1).map(shift),
    values: values.subarray(first * perKey, (last + 1) * perKey),
  }
}

function renamed(track: Track, rename: NonNullable<ClipEdits['rename']>): Track[] {
  const name = nameOf(track.target)
  if (track.skeletonOf) track = { ...track, skeletonOf: rename(track.skeletonOf) ?? track.skeletonOf }
  const target = name ? rename(name) : undefined
  if (target === null) return []
  if (target === undefined || target === name) return [track]
  if (typeof target === 'string') return [{ ...track, target, madeFor: track.madeFor ?? track.target }]
  const problem = `rename must return a name, null or undefined, but gives ${show(target)} for ${show(name)}`
  throw new TransformError('bad-option', `The option ${problem}.`)
}

function requireTime(name: string, value: number, least: number, most: number): number {
  if (typeof value === 'number' && value >= least - TIME_ROUNDING && value <= most + TIME_ROUNDING)
    return Math.min(Math.max(value, least), most)
  throw optionError(name, `a time from ${least} to ${most}`, value)
}

/** A new clip: cut, renamed, scaled, turned or with events. The old one stays as it is. */
export function editClip(clip: Clip, edits: ClipEdits = {}): Clip {
  requireClip('editClip', clip)
  const source = checkClip(clip, true)
  const unknown = Object.keys(Object(edits)).find((name) => !EDITS.includes(name))
  if (unknown !== undefined || Object(edits) !== edits) {
    const problem = `editClip has no option ${show(unknown ?? edits)}`
    throw new TransformError('bad-option', `${problem}. Choose from ${EDITS.join(', ')}.`)
  }
  const { rename = () => undefined, scale = 1 } = edits
  const from = requireTime('from', edits.from ?? 0, 0, source.duration)
  const to = requireTime('to', edits.to ?? source.duration, from, source.duration)
  if (typeof rename !== 'function') throw optionError('rename', 'a function', rename)
  if (!Number.isFinite(scale)) throw optionError('scale', 'a finite number', scale)

  const tracks = source.tracks
    .flatMap((track) => renamed(track, rename))
    .map((track) => cut(track, from, to))
    .map((track) =>
      IS_LENGTH.test(track.component) ? { ...track, values: track.values.map((value) => value * scale) } : track,
    )
  const turned = rotateTargets(source.name, tracks, edits.rotate ?? {})
  const kept = source.events!.filter(({ time }) => time >= from && time <= to)
  const events = edits.events ?? kept.map(({ time, name }) => ({ time: time - from, name }))
  return checkClip({ ...source, duration: to - from, startsAt: source.startsAt + from, tracks: turned, events })
}
