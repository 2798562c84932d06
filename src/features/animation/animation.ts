// The calls on an animator as a whole, and those that read it.
import type { EntityId, World } from 'bitecs'
import { requireEntity } from '../../ecs/checks.js'
import { show, TransformError } from '../../errors/errors.js'
import { currentStateOf, finishEdit } from '../../hierarchy/helper-call.js'
import { stateOf } from '../../world/state.js'
import type { Animator } from './animator.js'
import type { Clip } from './clip.js'
import type { EndedClip } from './clocks.js'
import type { PassedEvent } from './events.js'
import { requireFinite } from './options.js'
import { seekInSync } from './phase.js'
import type { NodeId } from './pose-target.js'
import { animatorsOf } from './registry.js'
import { RootMotion } from './root-motion.js'
import { warnOfIdleTracks, warnOfOutgrownViews } from './warnings.js'

export function animatorOf(world: World, eid: EntityId): Animator {
  const animator = animatorsOf(world).animators.get(eid)
  if (animator) return animator
  requireEntity(stateOf(world).entities, eid)
  throw new TransformError('no-animator', `Entity ${eid} has no animator. Call addAnimator on it first.`)
}

/** `node` is a name, or a key of the map that the animator was given. */
export function idOfNode(animator: Animator, node: string | object): NodeId {
  const { entity, target } = animator
  const index = node ? target.rig.finder.find(node) : undefined
  const id = index === undefined ? 0 : target.idOf(index, animator)
  if (id) return id
  const problem = `Entity ${entity}'s animator has no node ${show(node)}`
  throw new TransformError('no-node', `${problem}. Pass the name or the entity of one that it has.`)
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
  finishEdit(state)
  warnOfOutgrownViews(animatorsOf(world))
}

/** Stops the entity's clips, and takes its animator away. */
export function removeAnimator(world: World, eid: EntityId): void {
  requireEntity(stateOf(world).entities, eid)
  animatorsOf(world).remove(eid)
  finishEdit(stateOf(world))
}

/** Where the clip is, in seconds, or `null` if the entity does not play it. */
export function getClipTime(world: World, eid: EntityId, clip: Clip): number | null {
  return animatorOf(world, eid).find(clip)?.time ?? null
}

/** Moves a clip that plays to another time. One that has ended runs again from there. */
export function setClipTime(world: World, eid: EntityId, clip: Clip, time: number): void {
  const animator = animatorOf(world, eid)
  const playback = animator.find(clip)
  if (!playback)
    throw new TransformError(
      'not-playing',
      `Entity ${eid} does not play clip ${show(clip?.name)}. Call playClip first.`,
    )
  requireFinite(eid, 'time', time)
  animatorsOf(world).frame.wake(animator)
  seekInSync(animator.playbacks, playback, time)
  animator.target.edited?.(animator)
}

/** What the clip counts for on its layer, as fades have left it, or 0 if the entity does not play it. */
export function getClipWeight(world: World, eid: EntityId, clip: Clip): number {
  const animator = animatorOf(world, eid)
  const layer = animator.find(clip)?.layer
  let weight = 0
  // A clip that was started again with a fade plays twice for a while.
  for (let index = 0; index < animator.playbacks.length; index++) {
    const playback = animator.playbacks[index]
    if (playback.clip === clip && playback.layer === layer) weight += playback.shownWeight
  }
  return weight
}

/**
 * Has the clips move the entity, the way that it faces, by a node's travel in the entity's X and Z, and takes that travel
 * out of the pose. `node` is under the entity, and given by its entity, its name or itself. `null` ends it.
 */
export function setRootMotion(world: World, eid: EntityId, node: EntityId | string | object | null): void {
  const state = currentStateOf(world)
  if (typeof node === 'number') requireEntity(state.entities, node)
  const animator = animatorOf(world, eid)
  const registry = animatorsOf(world)
  const { target } = animator
  const moved = node === null || typeof node === 'number' ? node : idOfNode(animator, node)
  const index = moved ? target.nodeOf(moved, animator) : -1
  if (moved !== null && (moved === eid || !target.nodesUnder(eid, animator).includes(index))) {
    const problem = `Entity ${eid} cannot take root motion from entity ${moved}`
    throw new TransformError(
      'bad-value',
      `${problem}. Pass one of its animator's nodes that is under it, such as the hips.`,
    )
  }
  animator.rootMotion = moved === null ? undefined : new RootMotion(index)
  registry.frame.wake(animator)
  target.edited?.(animator)
  for (const playback of [...animator.playbacks]) warnOfIdleTracks(registry, animator, playback)
}

/** Scales the time of all the entity's clips and fades. With 0 the animator is paused, and costs nothing. */
export function setAnimatorSpeed(world: World, eid: EntityId, speed: number): void {
  const animator = animatorOf(world, eid)
  requireFinite(eid, 'speed', speed)
  animatorsOf(world).frame.wake(animator)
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
  animatorsOf(world).frame.run(seconds)
  return world
}

/** The clips that reached their end in the last `animationSystem`. Looping clips never do. The array is reused. */
export function getEndedClips(world: World): readonly EndedClip[] {
  return animatorsOf(world).frame.clocks.ended
}

/** The events that the last `animationSystem` passed, each entity's in order of time. The array is reused. */
export function getClipEvents(world: World): readonly PassedEvent[] {
  return animatorsOf(world).frame.clocks.events.passed
}

/**
 * A live view of the entity's morph weights, to read or write. It is empty until its node, or a clip that has played,
 * gives it some. It never shows another entity's.
 */
export function getMorphWeights(world: World, eid: EntityId): Float32Array {
  requireEntity(stateOf(world).entities, eid)
  return animatorsOf(world).morphs.lend(eid)
}
