import type { EntityId } from 'bitecs'
import { show, TransformError } from '../../errors/errors.js'
import { isCount } from '../../errors/options.js'

/** Options of `stopClip`. */
export interface StopOptions {
  /** Seconds over which the weights change, linearly: 0 by default. */
  fade?: number
  /** A whole number, 0 by default. A higher layer covers those below by its weight. `stopClip` takes all by default. */
  layer?: number
}

/** What `playClip` and `blendClip` both take. */
interface ClipOptions extends StopOptions {
  /** Where to start, in seconds: 0 by default. */
  time?: number
  /** 1 by default. With 0 the clip stands still, and below 0 it runs backwards. */
  speed?: number
  /** True by default. A clip that does not loop holds its last pose, unless it has a `fadeOut`. */
  loop?: boolean
  /** A clip that does not loop fades out over this many of its last seconds, and is then dropped. */
  fadeOut?: number
  /** Limits the clip to an entity, a name or a node, and its descendants, where it covers the layer's unmasked clips. */
  mask?: EntityId | string | object
  /** Such clips on one layer share a phase, which takes the weighted mean of their durations to go round. */
  sync?: boolean
}

/** Options of `playClip`. */
export interface PlayOptions extends ClipOptions {
  /** With false, a clip that already plays on the layer goes on, so the call may be made on every frame. */
  restart?: boolean
}

/** Options of `blendClip`. On a clip that plays already, what is left out stays as it is. */
export interface BlendOptions extends ClipOptions {
  /** 1 by default. Weights that add up to more than 1 are scaled down, and less is made up with what lies below. */
  weight?: number
  /** Adds the clip's change from its own first frame, by its weight, after the rest is blended. */
  additive?: boolean
}

export const STOP_OPTIONS = { fade: 0, layer: 0 }
const CLIP_OPTIONS = { ...STOP_OPTIONS, time: 0, speed: 0, loop: 0, fadeOut: 0, mask: 0, sync: 0 }
export const PLAY_OPTIONS = { ...CLIP_OPTIONS, restart: 0 }
export const BLEND_OPTIONS = { ...CLIP_OPTIONS, weight: 0, additive: 0 }

/** A sum that was meant to be 0, such as 1 − 0.9 − 0.1, may be this far under it. */
const ROUNDING = 1e-6

function refuse(eid: EntityId, name: string, wanted: string, value: unknown): never {
  throw new TransformError('bad-option', `Entity ${eid}: ${name} must be ${wanted}, but is ${show(value)}.`)
}

export function requireFinite(eid: EntityId, name: string, value: number | undefined): void {
  if (!Number.isFinite(value)) refuse(eid, name, 'a finite number', value)
}

function checkAmount(eid: EntityId, name: string, value: number | undefined): void {
  if (value !== undefined && !(Number.isFinite(value) && value >= -ROUNDING))
    refuse(eid, name, 'a finite number, 0 or more', value)
}

function checkFlag(eid: EntityId, name: string, value: boolean | undefined): void {
  if (value !== undefined && typeof value !== 'boolean') refuse(eid, name, 'true or false', value)
}

export function checkOptions(eid: EntityId, options: PlayOptions & BlendOptions): void {
  if (typeof options !== 'object' || !options) refuse(eid, 'the options', 'an object', options)
  if (options.time !== undefined) requireFinite(eid, 'time', options.time)
  if (options.speed !== undefined) requireFinite(eid, 'speed', options.speed)
  if (options.layer !== undefined && !isCount(options.layer))
    refuse(eid, 'layer', 'a whole number, 0 or more', options.layer)
  checkAmount(eid, 'fade', options.fade)
  checkAmount(eid, 'fadeOut', options.fadeOut)
  checkAmount(eid, 'weight', options.weight)
  checkFlag(eid, 'loop', options.loop)
  checkFlag(eid, 'restart', options.restart)
  checkFlag(eid, 'additive', options.additive)
  checkFlag(eid, 'sync', options.sync)
}
