// Puts a target's tracks into a parent with other axes.
import { quat, vec3 } from 'gl-matrix'
import type { ComponentName } from '../../components/types.js'
import { faultInNumbers, show, TransformError } from '../../errors/errors.js'
import { optionError } from '../../errors/options.js'
import { newQuaternion } from '../../maths/scratch.js'
import type { Track } from './clip.js'
import { NodeFinder } from './node-finder.js'

/** Both changes are linear, so they hold for tangents too. */
function mapValues(track: Track, width: number, change: (value: Float32Array) => unknown): Track {
  const values = track.values.slice()
  for (let at = 0; at < values.length; at += width) change(values.subarray(at, at + width))
  return { ...track, values }
}

/** Nothing where no track of the same kind can hold the result. */
function rotateTrack(track: Track, by: Float64Array): Track | undefined {
  const { component, field, fixedRotation, usesNodeOrder } = track
  if (!/^(Translation|Rotation(Euler...)?|PostRotation(Euler...)?)$/.test(component)) return track
  if (component === 'Rotation') return mapValues(track, 4, (value) => quat.multiply(value, by, value))
  if (field !== undefined) return undefined
  if (component === 'Translation') return mapValues(track, 3, (value) => vec3.transformQuat(value, value, by))
  if (!fixedRotation || usesNodeOrder) return undefined
  if (component.startsWith('Post')) return { ...track, fixedRotation: Array.from(quat.multiply([], by, fixedRotation)) }
  // With no rotation after them, the angles can move up to make room for one before.
  if (!quat.equals(fixedRotation, newQuaternion())) return undefined
  return { ...track, component: `Post${component}` as ComponentName, fixedRotation: Array.from(by) }
}

export function rotateTargets(
  clip: string,
  tracks: Track[],
  rotations: Readonly<Record<string, ArrayLike<number>>>,
): Track[] {
  if (Object(rotations) !== rotations)
    throw optionError('rotate', 'an object with a quaternion for each name', rotations)
  const fail = (name: string, problem: string): never => {
    throw new TransformError('bad-option', `Clip ${show(clip)}: rotate for ${show(name)} ${problem}.`)
  }
  for (const [name, rotation] of Object.entries(rotations)) {
    const fault = faultInNumbers(rotation, 4, true)
    if (fault) fail(name, fault)
    const by = quat.normalize(newQuaternion(), Array.from(rotation)) as Float64Array
    const targets = [...new Set(tracks.map(({ target }) => target))]
    const index = new NodeFinder(targets).find(name) ?? fail(name, 'names none of its targets. Check the spelling')
    tracks = tracks.map((track) => {
      if (track.target !== targets[index]) return track
      return (
        rotateTrack(track, by) ?? fail(name, `cannot turn its ${track.component} track. Export it with quaternions`)
      )
    })
  }
  return tracks
}
