import { ENTITY, MATRIX, NAMES, SHAPES } from '../../components/catalog.js'
import type { ComponentName } from '../../components/types.js'
import { faultInNumbers, show, TransformError } from '../../errors/errors.js'
import { isCount } from '../../errors/options.js'

/** What a track drives: a vector, quaternion or scalar component by its name, or a node's morph weights. */
export type TrackComponent = ComponentName | 'MorphWeights'

/** One animated value of one node. */
export interface TrackDefinition {
  /** A source node, or a node's name. A node that the rig lacks is looked for by its name. */
  readonly target: object | string
  readonly component: TrackComponent
  /** Drives one number alone: 0 to 2 for a vector's axis, or a morph target's number or name. */
  readonly field?: number | string
  /** Seconds, never falling. */
  readonly times: ArrayLike<number>
  /** All in a row. For `'cubic'`, each key has an in-tangent, a value and an out-tangent, as in glTF. */
  readonly values: ArrayLike<number>
  /** `'linear'` by default, which is spherical for quaternions. glTF's names work too. */
  readonly interpolation?: 'step' | 'linear' | 'cubic' | 'STEP' | 'LINEAR' | 'CUBICSPLINE'
}

/** A checked track. */
export interface Track extends TrackDefinition {
  readonly times: Float32Array
  readonly values: Float32Array
  readonly interpolation: 'step' | 'linear' | 'cubic'
  /** The morph weights that the node has at rest, where the node itself does not say. */
  readonly restWeights?: readonly number[]
  /** The angles are a three.js `rotation`, in whichever order that has. */
  readonly usesNodeOrder?: boolean
  /** The target that it had before it was renamed. */
  readonly madeFor?: object | string
  /** The name of a three.js mesh. The target is then a bone of its skeleton, by name or by number. */
  readonly skeletonOf?: string
  /** The other of the joint's two rotations, as its file has it. With that, the track gives the whole rotation. */
  readonly fixedRotation?: readonly number[]
}

/** A named moment in a clip, which `getClipEvents` reports as it is passed. */
export interface ClipEvent {
  /** In seconds, from 0 to the clip's duration. */
  readonly time: number
  readonly name: string
}

/** What `createClip` takes. */
export interface ClipDefinition {
  readonly name?: string
  /** The last key's time by default. */
  readonly duration?: number
  readonly tracks: readonly TrackDefinition[]
  readonly events?: readonly ClipEvent[]
}

/** Plain data, which any number of worlds may share. Do not change it once it has been played. */
export interface Clip {
  readonly name: string
  /** In seconds. */
  readonly duration: number
  /** The file's own time at the clip's 0. */
  readonly startsAt: number
  readonly tracks: readonly Track[]
  /** The source's tracks that drive neither a transform nor a morph weight. */
  readonly skipped: readonly string[]
  /** In order of time. */
  readonly events?: readonly ClipEvent[]
  /** Its values are changes already, as in three.js's additive clips, so it always plays as an additive one. */
  readonly isAdditive?: boolean
}

const INTERPOLATIONS = new Map<unknown, Track['interpolation']>([
  ['step', 'step'],
  ['linear', 'linear'],
  ['cubic', 'cubic'],
  ['cubicspline', 'cubic'],
])

/** In seconds. Files keep their times in float32, so a round number may lie this far past a clip's end. */
export const TIME_ROUNDING = 1e-5
const MAX_NUMBERS = 2 ** 26
export const MAX_MORPH_TARGETS = 4096

const checkedTracks = new WeakSet<object>()

export function nameOf(target: object | string): string | undefined {
  const name = typeof target === 'string' ? target : (target as { name?: unknown }).name
  return typeof name === 'string' ? name : undefined
}

/** A cubic key has a tangent on either side of its value. */
const valuesPerKey = (interpolation: Track['interpolation']): number => (interpolation === 'cubic' ? 3 : 1)

/** The numbers in one of the track's values. */
export function widthOf({ times, values, interpolation }: Track): number {
  return values.length / times.length / valuesPerKey(interpolation)
}

export function isQuaternion({ component }: TrackDefinition): boolean {
  return component === 'Rotation' || component === 'PostRotation'
}

/** `subject` is the entity or the call that the message names. */
export function requireClip(subject: string | number, clip: Clip): void {
  if (Array.isArray(clip?.tracks) && Array.isArray(clip.skipped)) return
  const remedy = 'Pass one from createClip, readGltfClips or readThreeClips.'
  const start = typeof subject === 'number' ? `Entity ${subject}` : subject
  throw new TransformError('bad-clip', `${start}: ${show(clip)} is no clip. ${remedy}`)
}

export function clipError(name: unknown, problem: string): TransformError {
  return new TransformError('bad-clip', `Clip ${show(name)}: ${problem}. Correct the clip, or export it again.`)
}

function checkEvents(name: unknown, events: readonly ClipEvent[], duration: number): ClipEvent[] {
  const fail = (problem: string): never => {
    throw new TransformError('bad-clip', `Clip ${show(name)}: ${problem}. Give each event as { time, name }.`)
  }
  if (!Array.isArray(events)) fail(`events must be an array, but is ${show(events)}`)
  const checked = Array.from(events, (event, index) => {
    const { time, name } = Object(event) as ClipEvent
    if (typeof name !== 'string') fail(`the name of event ${index} must be a string, but is ${show(name)}`)
    if (typeof time !== 'number' || !(time >= -TIME_ROUNDING && time <= duration + TIME_ROUNDING))
      fail(`the time of event ${show(name)} must be from 0 to ${duration}, but is ${show(time)}`)
    return { time: Math.min(Math.max(time, 0), duration), name }
  })
  return checked.sort((a, b) => a.time - b.time)
}

function checkTrack(definition: TrackDefinition, fail: (problem: string) => never): Track {
  const readList = (what: 'times' | 'values'): Float32Array => {
    const list = definition[what]
    if (!(isCount(list?.length) && list.length > 0 && list.length <= MAX_NUMBERS)) {
      fail(`${what} must be a list of 1 to ${MAX_NUMBERS} numbers, but is ${show(list)}`)
    }
    const fault = faultInNumbers(list, list.length, true)
    return fault ? fail(`${what} ${fault}`) : new Float32Array(list)
  }
  const { target, component, field, interpolation: given = 'linear' } = definition
  if (typeof target !== 'string' && (typeof target !== 'object' || !target)) fail('its target must be a node or a name')
  const shape = SHAPES[NAMES.indexOf(component as ComponentName)]
  const isMorph = component === 'MorphWeights'
  if (!isMorph && (!shape?.fields.length || shape === MATRIX || shape === ENTITY)) {
    fail(`${show(component)} is not the name of a vector, quaternion or scalar component`)
  }
  const interpolation = INTERPOLATIONS.get(typeof given === 'string' && given.toLowerCase())
  if (!interpolation) fail(`interpolation must be "step", "linear" or "cubic", but is ${show(given)}`)
  const fields = isMorph ? MAX_MORPH_TARGETS : shape.fields.length
  const isFieldSound = isCount(field)
    ? field < fields && !isQuaternion(definition)
    : isMorph && typeof field === 'string'
  const remedy = typeof field === 'string' ? '. Give a number: 0 for x, 1 for y or 2 for z' : ''
  if (field !== undefined && !isFieldSound)
    fail(`${component} has no field ${show(field)} that can be driven alone${remedy}`)

  const track: Track = { ...definition, interpolation, times: readList('times'), values: readList('values') }
  for (let key = 1; key < track.times.length; key++)
    if (track.times[key] < track.times[key - 1]) fail(`its times are out of order at key ${key}`)
  const fixedFault = track.fixedRotation && faultInNumbers(track.fixedRotation, 4, true)
  if (fixedFault) fail(`fixedRotation ${fixedFault}`)
  const width = widthOf(track)
  const wanted = field !== undefined ? 1 : isMorph ? Math.min(Math.ceil(width), fields) : fields
  if (width !== wanted) {
    const keys = track.times.length
    fail(`${keys} keys need ${keys * wanted * valuesPerKey(interpolation)} values, but it has ${track.values.length}`)
  }
  checkedTracks.add(track)
  return track
}

/** Checks and copies a clip. With `sharesTracks`, a track that an earlier check made is used as it is. */
export function checkClip(definition: ClipDefinition & Partial<Omit<Clip, 'tracks'>>, sharesTracks = false): Clip {
  const {
    name = '',
    tracks,
    startsAt = 0,
    skipped = [],
    events = [],
    isAdditive,
  } = Object(definition) as typeof definition
  if (!Array.isArray(tracks)) throw clipError(name, `tracks must be an array, but is ${show(tracks)}`)
  const checked = Array.from(tracks as TrackDefinition[], (track, index) =>
    sharesTracks && checkedTracks.has(track)
      ? (track as Track)
      : checkTrack(Object(track) as TrackDefinition, (problem) => {
          const targetName = track?.target && nameOf(track.target)
          throw clipError(name, `in track ${index}${targetName ? ` (${show(targetName)})` : ''}, ${problem}`)
        }),
  )
  const { duration = checked.reduce((last, { times }) => Math.max(last, times.at(-1)!), 0) } = definition
  if (!(Number.isFinite(duration) && duration >= 0)) throw clipError(name, `its duration cannot be ${show(duration)}`)
  return {
    name: typeof name === 'string' ? name : '',
    duration,
    startsAt,
    tracks: checked,
    skipped,
    events: checkEvents(name, events, duration),
    isAdditive: isAdditive === true,
  }
}

/** Checks and copies a clip that you have written by hand. */
export function createClip(definition: ClipDefinition): Clip {
  return checkClip(definition)
}
