// The calls that start, blend and stop clips.
import type { EntityId, World } from 'bitecs'
import { requireEntity } from '../../ecs/checks.js'
import { currentStateOf, finishEdit } from '../../hierarchy/helper-call.js'
import { animatorOf, idOfNode } from './animation.js'
import type { Animator } from './animator.js'
import { requireClip, type Clip } from './clip.js'
import { hasMaskTop, setMaskTop } from './mask.js'
import {
  BLEND_OPTIONS,
  checkOptions,
  PLAY_OPTIONS,
  STOP_OPTIONS,
  type BlendOptions,
  type PlayOptions,
  type StopOptions,
} from './options.js'
import { joinPhase, seekInSync } from './phase.js'
import type { Playback } from './playback.js'
import type { NodeId } from './pose-target.js'
import { animatorsOf, type AnimatorRegistry } from './registry.js'
import { warnOfIdleOptions, warnOfIdleTracks, warnOfIgnoredOptions, warnOfOutgrownViews } from './warnings.js'

const NO_OPTIONS = {}

/** Whatever runs the user's code comes before the animator is looked up, as that code may remove it. */
function beginCall(world: World, eid: EntityId, call: string, options: PlayOptions, known: object): Animator {
  checkOptions(eid, options)
  warnOfIgnoredOptions(animatorsOf(world), call, options, known)
  // A mask follows the parents, which a bridged relation may have changed.
  if (options.mask !== undefined) currentStateOf(world)
  return animatorOf(world, eid)
}

function maskOf({ parts }: AnimatorRegistry, animator: Animator, { mask }: PlayOptions): NodeId | undefined {
  if (typeof mask === 'string' || (typeof mask === 'object' && mask)) return idOfNode(animator, mask)
  if (mask !== undefined) requireEntity(parts.entities, mask)
  return mask
}

function addPlayback({ parts }: AnimatorRegistry, animator: Animator, clip: Clip, mask?: NodeId): Playback {
  requireClip(animator.entity, clip)
  const playback = animator.add(clip, mask === undefined ? undefined : animator.target.nodesUnder(mask, animator))
  setMaskTop(parts, playback, mask)
  playback.isAdditive = clip.isAdditive === true
  return playback
}

function applyOptions(animator: Animator, playback: Playback, options: PlayOptions, setsTime: boolean): void {
  const { time, speed, loop, fadeOut, sync } = options
  const { loops, fadeOut: oldFadeOut } = playback
  if (speed !== undefined) playback.speed = speed
  if (loop !== undefined) playback.loops = loop
  if (playback.loops) playback.hasEnded = false
  if (fadeOut !== undefined) playback.fadeOut = Math.max(fadeOut, 0)
  if (playback.isFresh) playback.runsBackwards = playback.speed * animator.speed < 0
  const joins = sync === true && !playback.isSynced
  if (sync !== undefined) playback.isSynced = sync
  if (setsTime && time !== undefined) seekInSync(animator.playbacks, playback, time)
  else if (joins) joinPhase(animator.playbacks, playback)
  if (playback.isFresh || loops !== playback.loops || oldFadeOut !== playback.fadeOut) playback.restartFadeOut()
}

/** `added` is set if the playback is new. The user's code runs only once all is in place. */
function finishCall(registry: AnimatorRegistry, animator: Animator, playback: Playback, added: boolean): void {
  registry.frame.wake(animator)
  if (!added) animator.target.edited?.(animator)
  if (!added && playback.isAdditive) registry.frame.clipsChanged?.(animator)
  if (added) {
    animator.settle(playback)
    finishEdit(registry.parts)
    warnOfOutgrownViews(registry)
    warnOfIdleTracks(registry, animator, playback)
  }
  warnOfIdleOptions(registry, animator, playback)
}

/** Starts a clip in place of all that plays on its layer. Over `fade` seconds the old clips run on, while the weights cross. */
export function playClip(world: World, eid: EntityId, clip: Clip, options: PlayOptions = NO_OPTIONS): void {
  const animator = beginCall(world, eid, 'playClip', options, PLAY_OPTIONS)
  const registry = animatorsOf(world)
  const { fade = 0, layer = 0, restart } = options
  const mask = maskOf(registry, animator, options)
  const old = restart === false ? animator.find(clip, layer) : undefined
  const playback = old && hasMaskTop(registry.parts, old, mask) ? old : addPlayback(registry, animator, clip, mask)
  if (old && playback !== old) playback.continueFrom(old).fadeTo(0, 0)
  const wasAdditive = playback.isAdditive
  playback.isAdditive = clip.isAdditive === true
  playback.layer = layer
  applyOptions(animator, playback, options, !old)
  if (playback !== old || wasAdditive !== playback.isAdditive || !animator.hasLayerToItself(playback)) {
    animator.replaceLayerWith(playback, Math.max(fade, 0))
    if (playback === old) animator.settle()
  }
  finishCall(registry, animator, playback, playback !== old)
}

/** Plays a clip beside the others, or changes the weight and options of one that plays. Call it as often as you like. */
export function blendClip(world: World, eid: EntityId, clip: Clip, options: BlendOptions = NO_OPTIONS): void {
  const animator = beginCall(world, eid, 'blendClip', options, BLEND_OPTIONS)
  const registry = animatorsOf(world)
  const mask = maskOf(registry, animator, options)
  const old = animator.find(clip, options.layer)
  const { layer = old?.layer ?? 0, weight = old && !old.isLeaving ? undefined : 1, fade = 0, additive } = options
  const keepsMask = old && (mask === undefined || hasMaskTop(registry.parts, old, mask))
  const playback = keepsMask ? old : addPlayback(registry, animator, clip, mask)
  if (old && playback !== old) {
    playback.continueFrom(old)
    animator.stop(old, 0)
  }
  const { isAdditive, tier } = playback
  playback.layer = layer
  playback.isLeaving = playback.isReplaced = false
  if (additive !== undefined) playback.isAdditive = additive || clip.isAdditive === true
  // A clip that is left to fade out stays in the tier of the one that replaces it.
  if (tier.maskKey !== playback.binding.maskKey && (playback !== old || weight !== 0))
    playback.tier = animator.tierFor(playback)
  applyOptions(animator, playback, options, true)
  if (weight !== undefined) playback.keepFadingTo(Math.max(weight, 0), Math.max(fade, 0))
  if (playback === old && (isAdditive !== playback.isAdditive || tier !== playback.tier)) animator.settle()
  finishCall(registry, animator, playback, playback !== old)
}

/** Stops one clip or all, on one layer or all. What no clip drives any more goes back to rest once, and is then yours. */
export function stopClip(world: World, eid: EntityId, clip?: Clip, options: StopOptions = NO_OPTIONS): void {
  const animator = beginCall(world, eid, 'stopClip', options, STOP_OPTIONS)
  const { fade = 0, layer } = options
  const { playbacks } = animator
  if (clip) requireClip(eid, clip)
  animatorsOf(world).frame.wake(animator)
  for (let index = 0; index < playbacks.length; index++) {
    const playback = playbacks[index]
    if ((!clip || playback.clip === clip) && (layer === undefined || playback.layer === layer))
      animator.stop(playback, Math.max(fade, 0))
  }
  animator.dropFaded()
  finishEdit(animatorsOf(world).parts)
}
