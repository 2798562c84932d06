import { show, TransformError } from '../../errors/errors.js'
import {
  checkClip,
  clipError,
  MAX_MORPH_TARGETS,
  type Clip,
  type Track,
  type TrackComponent,
  type TrackDefinition,
} from '../../features/animation/clip.js'
import { parseTrackName } from './track-name.js'

/** The parts of a three.js `KeyframeTrack` that this package uses. */
export interface ThreeTrack {
  readonly name: string
  readonly times: ArrayLike<number>
  readonly values: ArrayLike<number>
  getInterpolation(): number | undefined
}

/** The parts of a three.js `AnimationClip` that this package uses. */
export interface ThreeClip {
  readonly name: string
  readonly duration: number
  readonly tracks: readonly ThreeTrack[]
}

interface Interpolating {
  readonly createInterpolant: {
    (): { settings: object | null; evaluate(time: number): ArrayLike<number> }
    readonly isInterpolantFactoryMethodGLTFCubicSpline?: boolean
  }
}

type Keys = Pick<TrackDefinition, 'times' | 'values' | 'interpolation'>

// three.js's constants, as this file does not import it.
const INTERPOLATE_DISCRETE = 2300
const INTERPOLATE_LINEAR = 2301
const ZERO_SLOPE_ENDING = 2401
const ADDITIVE_BLEND_MODE = 2501

const NO_ROTATION = [0, 0, 0, 1]
/** Per pair of keys, for the curves that only three.js can evaluate. */
const CURVE_STEPS = 32

const PROPERTIES = new Map<unknown, TrackComponent>([
  ['position', 'Translation'],
  ['quaternion', 'Rotation'],
  ['rotation', 'RotationEulerZYX'],
  ['scale', 'NonUniformScale'],
  ['morphTargetInfluences', 'MorphWeights'],
])

function readKeys(track: ThreeTrack & Interpolating): Keys {
  const { times, values } = track
  if (track.createInterpolant?.isInterpolantFactoryMethodGLTFCubicSpline)
    return { times, values, interpolation: 'cubic' }
  const interpolation = track.getInterpolation?.()
  if (interpolation === INTERPOLATE_DISCRETE) return { times, values, interpolation: 'step' }
  if (interpolation === INTERPOLATE_LINEAR || !track.createInterpolant || !(times?.length > 1)) return { times, values }
  const curve = track.createInterpolant()
  // What an action gives a smooth curve that plays once.
  curve.settings = { ...curve.settings, endingStart: ZERO_SLOPE_ENDING, endingEnd: ZERO_SLOPE_ENDING }
  const steps = Array.from({ length: (times.length - 1) * CURVE_STEPS + 1 }, (_, step) => {
    const key = Math.floor(step / CURVE_STEPS)
    return times[key] + ((times[key + 1] ?? times[key]) - times[key]) * (step / CURVE_STEPS - key)
  })
  return { times: steps, values: steps.flatMap((time) => Array.from(curve.evaluate(time))) }
}

/** `null` for an index that names no number which can be driven alone. */
function readField(index: string | undefined, component: TrackComponent): number | string | undefined | null {
  if (index === undefined) return undefined
  if (component === 'MorphWeights')
    return /^\d{1,4}$/.test(index) && Number(index) < MAX_MORPH_TARGETS ? Number(index) : index
  if (component === 'Rotation') return null
  if (/^[012]$/.test(index)) return Number(index)
  return /^[xyz]$/.test(index) ? 'xyz'.indexOf(index) : null
}

/** Nothing for a track that drives neither a node's transform nor its morph weights. */
function readTarget(name: string): Omit<Track, keyof Keys> | undefined {
  const { node, object, objectIndex, property, propertyIndex } = parseTrackName(name) ?? {}
  const component = PROPERTIES.get(property)
  const field = component && readField(propertyIndex, component)
  const isBone = object === 'bones' && Boolean(objectIndex)
  if (!component || field === null || (object !== undefined && !isBone)) return undefined
  return {
    component,
    field,
    ...(isBone ? { target: objectIndex!, skeletonOf: node } : { target: node! }),
    ...(property === 'rotation' && { usesNodeOrder: true, fixedRotation: NO_ROTATION }),
  }
}

function readThreeClip(clip: ThreeClip): Clip {
  const { name, duration, tracks: sources, blendMode } = Object(clip) as ThreeClip & { blendMode?: number }
  if (!Array.isArray(sources)) throw clipError(name, `it must be an AnimationClip, but is ${show(clip)}`)
  const tracks: TrackDefinition[] = []
  const skipped: string[] = []
  for (const [index, track] of (sources as (ThreeTrack & Interpolating)[]).entries()) {
    if (typeof track?.name !== 'string') throw clipError(name, `track ${index} has no name`)
    const target = readTarget(track.name)
    if (target) tracks.push({ ...target, ...readKeys(track) })
    else skipped.push(track.name)
  }
  return checkClip({
    name,
    duration: typeof duration === 'number' && duration < 0 ? undefined : duration,
    tracks,
    skipped,
    isAdditive: blendMode === ADDITIVE_BLEND_MODE,
  })
}

/** Copies three.js clips. Their targets are names, so they play on any converted scene that has those. */
export function readThreeClips(clips: readonly ThreeClip[]): Clip[] {
  if (Array.isArray(clips)) return Array.from(clips as ThreeClip[], readThreeClip)
  throw new TransformError('bad-clip', `Pass readThreeClips an array of AnimationClips, not ${show(clips)}.`)
}
