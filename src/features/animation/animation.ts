import type { EntityId, World } from 'bitecs'
import { requireEntity } from '../../ecs/checks.js'
import { show, TransformError, warn } from '../../errors/errors.js'
import { optionError } from '../../errors/options.js'
import { currentStateOf, finishEdit } from '../../hierarchy/helper-call.js'
import { stateOf } from '../../world/state.js'
import type { Animator } from './animator.js'
import type { Clip } from './clip.js'
import type { Layer } from './layer.js'
import { nodesUnder } from './mask.js'
import { animatorsOf, type EndedClip } from './registry.js'

/** Options of `playClip`. */
export interface PlayOptions {
  /** Where to start, in seconds: 0 by default. */
  time?: number
  /** 1 by default. With 0 the clip stands still, and below 0 it runs backwards. */
  speed?: number
  /** True by default. A clip that does not loop holds its last pose. */
  loop?: boolean
  /** Seconds over which the weights change, linearly: 0 by default. */
  fade?: number
}

/** Options of `blendClip`. On a clip that plays already, what is left out stays as it is. */
export interface BlendOptions extends PlayOptions {
  /** 1 by default. Weights that add up to more than 1 are scaled down, and less is made up with the rest pose. */
  weight?: number
  /** Limits the clip to this entity and its descendants, where it covers the unmasked clips by its weight. */
  mask?: EntityId
}

const NO_OPTIONS = {}
const STOP_OPTIONS = { fade: 0 }
const PLAY_OPTIONS = { ...STOP_OPTIONS, time: 0, speed: 0, loop: 0 }
const BLEND_OPTIONS = { ...PLAY_OPTIONS, weight: 0, mask: 0 }
const MAX_NAMES_SHOWN = 5

function animatorOf(world: World, eid: EntityId): Animator {
  const animator = animatorsOf(world).animators.get(eid)
  if (animator) return animator
  requireEntity(stateOf(world).entities, eid)
  throw new TransformError('no-animator', `Entity ${eid} has no animator. Call addAnimator on it first.`)
}

function requireNumber(eid: EntityId, name: string, value: number | undefined, least = -Infinity): void {
  if (value === undefined || (Number.isFinite(value) && value >= least)) return
  const wanted = least === 0 ? 'a finite number, 0 or more' : 'a finite number'
  throw new TransformError('bad-option', `Entity ${eid}: ${name} must be ${wanted}, but is ${show(value)}.`)
}

function checkOptions(eid: EntityId, { time, speed, loop, fade, weight }: BlendOptions): void {
  requireNumber(eid, 'time', time)
  requireNumber(eid, 'speed', speed)
  requireNumber(eid, 'fade', fade, 0)
  requireNumber(eid, 'weight', weight, 0)
  if (loop !== undefined && typeof loop !== 'boolean') throw optionError('loop', 'true or false', loop)
}

/** Once for each name, since these calls may come on every frame. */
function warnOfIgnoredOptions(world: World, call: string, options: object, known: object): void {
  for (const name in options) {
    if (name in known || options[name as keyof object] === undefined) continue
    const { ignoredOptions, parts } = animatorsOf(world)
    const message = `${call} has no option ${show(name)}. Choose from ${Object.keys(known).join(', ')}.`
    if (ignoredOptions.has(message)) continue
    ignoredOptions.add(message)
    warn(parts.settings, 'unknown-option', message)
  }
}

function applyOptions(layer: Layer, { time, speed, loop }: PlayOptions): void {
  layer.speed = speed ?? layer.speed
  layer.loops = loop ?? layer.loops
  if (time !== undefined) layer.seek(time)
}

function requireClip(animator: Animator, clip: Clip): void {
  if (!Array.isArray(clip?.tracks) || !Array.isArray(clip.skipped)) {
    const remedy = 'Pass one from createClip, readGltfClips or readThreeClips.'
    throw new TransformError('bad-clip', `Entity ${animator.entity}: ${show(clip)} is no clip. ${remedy}`)
  }
}

function addLayer(world: World, animator: Animator, clip: Clip, mask?: EntityId): Layer {
  requireClip(animator, clip)
  const state = mask === undefined ? stateOf(world) : currentStateOf(world)
  if (mask !== undefined) requireEntity(state.entities, mask)
  const nodes = mask === undefined ? undefined : nodesUnder(state, animator.pose, mask)
  const layer = animator.add(clip, nodes)
  animatorsOf(world).wake(animator)
  layer.maskEntity = mask
  layer.maskGeneration = state.entities.generation[mask ?? 0]
  return layer
}

function hasMask(world: World, layer: Layer, mask: EntityId): boolean {
  return mask === layer.maskEntity && stateOf(world).entities.generation[mask] === layer.maskGeneration
}

function warnOfOutgrownViews(world: World): void {
  const { morphs, parts } = animatorsOf(world)
  for (let eid; (eid = morphs.outgrown.shift());) {
    const problem = `Entity ${eid} has gained so many morph weights that earlier views of them are no longer live`
    warn(parts.settings, 'stale-view', `${problem}. Call getMorphWeights again.`, [eid])
  }
}

function listOf(names: readonly string[]): string {
  return names.slice(0, MAX_NAMES_SHOWN).map(show).join(', ') + (names.length > MAX_NAMES_SHOWN ? ', …' : '')
}

/** Each is given once for a clip, however many entities play it. */
function warnOfIdleTracks(world: World, { entity }: Animator, { clip, binding }: Layer): void {
  const { warned, parts } = animatorsOf(world)
  const warnOnce = (code: string, problem: string): void => {
    if (warned.get(clip)?.has(problem)) return
    warned.set(clip, (warned.get(clip) ?? new Set<string>()).add(problem))
    warn(parts.settings, code, `Entity ${entity}: clip ${show(clip.name)} ${problem}`, [entity])
  }
  const { missing, doubled, maskKey, channels } = binding
  if (missing.length + clip.skipped.length > 0) {
    const list = listOf([...missing, ...clip.skipped])
    warnOnce(
      'no-target',
      `has tracks with no target: ${list}. The rest plays. Name the nodes alike, or drop those tracks.`,
    )
  }
  if (doubled.length > 0) {
    const remedy = 'Only one plays. Give each node a name of its own, or drop the others.'
    warnOnce('double-track', `has several tracks for one value of ${listOf(doubled)}. ${remedy}`)
  }
  if (maskKey && channels.length === 0) {
    warnOnce('no-target', 'drives nothing under its mask. Pass as mask an entity at or above the nodes that it moves.')
  }
}

/** Ends a call that has added a layer. */
function finishAdding(world: World, animator: Animator, layer: Layer): void {
  animator.dropFadedLayers()
  finishEdit(stateOf(world))
  warnOfOutgrownViews(world)
  warnOfIdleTracks(world, animator, layer)
}

function layerOf(world: World, eid: EntityId, clip: Clip): Layer {
  const layer = animatorOf(world, eid).find(clip)
  if (layer) return layer
  throw new TransformError('not-playing', `Entity ${eid} does not play clip ${show(clip?.name)}. Call playClip first.`)
}

/**
 * Lets clips play on the entities of a converter's map, or of any map from nodes or names to entities, in place of any
 * animator that `eid` has. `cloneHierarchy` of `eid` copies the animator, with what it plays, onto the copied entities.
 */
export function addAnimator(world: World, eid: EntityId, entities: ReadonlyMap<unknown, EntityId>): void {
  const state = stateOf(world)
  requireEntity(state.entities, eid)
  if (typeof entities?.get !== 'function' || entities.has(null) || entities.has(undefined)) {
    throw new TransformError(
      'bad-value',
      `Entity ${eid}: pass addAnimator a Map from nodes to entities, not ${show(entities)}.`,
    )
  }
  for (const target of entities.values()) requireEntity(state.entities, target)
  animatorsOf(world).add(eid, [...entities.keys()], [...entities.values()])
  warnOfOutgrownViews(world)
}

/** Stops the entity's clips, and takes its animator away. */
export function removeAnimator(world: World, eid: EntityId): void {
  requireEntity(stateOf(world).entities, eid)
  animatorsOf(world).remove(eid)
}

/** Starts a clip in place of all that plays. Over `fade` seconds the old clips run on, while the weights cross. */
export function playClip(world: World, eid: EntityId, clip: Clip, options: PlayOptions = NO_OPTIONS): void {
  warnOfIgnoredOptions(world, 'playClip', options, PLAY_OPTIONS)
  const animator = animatorOf(world, eid)
  const { fade = 0 } = options
  checkOptions(eid, options)
  const layer = addLayer(world, animator, clip)
  for (const other of animator.layers) if (other !== layer) animator.fadeOut(other, fade)
  applyOptions(layer, options)
  layer.fadeTo(1, fade)
  finishAdding(world, animator, layer)
}

/** Plays a clip beside the others, or changes the weight and options of one that plays. Call it as often as you like. */
export function blendClip(world: World, eid: EntityId, clip: Clip, options: BlendOptions = NO_OPTIONS): void {
  warnOfIgnoredOptions(world, 'blendClip', options, BLEND_OPTIONS)
  const animator = animatorOf(world, eid)
  checkOptions(eid, options)
  const old = animator.find(clip)
  const { mask, weight = old && !old.isLeaving ? undefined : 1, fade = 0 } = options
  const layer = old && (mask === undefined || hasMask(world, old, mask)) ? old : addLayer(world, animator, clip, mask)
  if (old && layer !== old) {
    layer.continueFrom(old)
    animator.fadeOut(old, 0)
  }
  animatorsOf(world).wake(animator)
  applyOptions(layer, options)
  layer.isLeaving = false
  if (weight !== undefined) layer.fadeTo(weight, fade)
  if (layer !== old) finishAdding(world, animator, layer)
}

/** Stops one clip, or all. What no clip drives any more goes back to rest once, and is then yours. */
export function stopClip(
  world: World,
  eid: EntityId,
  clip?: Clip,
  options: Pick<PlayOptions, 'fade'> = NO_OPTIONS,
): void {
  warnOfIgnoredOptions(world, 'stopClip', options, STOP_OPTIONS)
  const animator = animatorOf(world, eid)
  if (clip) requireClip(animator, clip)
  checkOptions(eid, options)
  animatorsOf(world).wake(animator)
  for (const layer of animator.layers) if (!clip || layer.clip === clip) animator.fadeOut(layer, options.fade ?? 0)
  animator.dropFadedLayers()
}

/** Where the clip is, in seconds, or `null` if the entity does not play it. */
export function getClipTime(world: World, eid: EntityId, clip: Clip): number | null {
  return animatorOf(world, eid).find(clip)?.time ?? null
}

/** Moves a clip that plays to another time. One that has ended runs again from there. */
export function setClipTime(world: World, eid: EntityId, clip: Clip, time: number): void {
  const layer = layerOf(world, eid, clip)
  requireNumber(eid, 'time', time ?? NaN)
  animatorsOf(world).wake(animatorOf(world, eid))
  layer.seek(time)
}

/** Scales the time of all the entity's clips and fades. With 0 the animator is paused, and costs nothing. */
export function setAnimatorSpeed(world: World, eid: EntityId, speed: number): void {
  const animator = animatorOf(world, eid)
  requireNumber(eid, 'speed', speed ?? NaN)
  animatorsOf(world).wake(animator)
  animator.speed = speed
}

/** Advances every animator by `seconds`, and writes the local components. Run it before `transformSystem`. */
export function animationSystem<W extends World>(world: W, seconds: number): W {
  if (!Number.isFinite(seconds)) {
    throw new TransformError(
      'bad-value',
      `Pass animationSystem the seconds since the last frame, not ${show(seconds)}.`,
    )
  }
  animatorsOf(world).update(seconds)
  return world
}

/** The clips that reached their end in the last `animationSystem`. Looping clips never do. The array is reused. */
export function getEndedClips(world: World): readonly EndedClip[] {
  return animatorsOf(world).ended
}

/**
 * A live view of the entity's morph weights, to read or write. It is empty until its node, or a clip that has played,
 * gives it some. It never shows another entity's.
 */
export function getMorphWeights(world: World, eid: EntityId): Float32Array {
  requireEntity(stateOf(world).entities, eid)
  return animatorsOf(world).morphs.lend(eid)
}
