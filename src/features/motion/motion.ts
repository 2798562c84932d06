import type { EntityId, World } from 'bitecs'
import { requireEntity } from '../../ecs/checks.js'
import { show, TransformError } from '../../errors/errors.js'
import { currentStateOf } from '../../hierarchy/helper-call.js'
import { motionOf, type MotionRegistry } from './registry.js'

/** In an array, as passing a number may allocate it. */
const share = new Float64Array(1)

function requireNoStep(world: World, caller: string): MotionRegistry {
  currentStateOf(world)
  const registry = motionOf(world)
  if (!registry.isStepping) return registry
  throw new TransformError('stepping', `A fixed step is under way. Call ${caller} after runFixedStep has returned.`)
}

/** Has the entity shown between its last two fixed steps: its position, rotation or Euler angles, and scale. */
export function addInterpolation(world: World, eid: EntityId): void {
  requireEntity(currentStateOf(world).entities, eid)
  motionOf(world).add(eid)
}

/** Puts the entity's true values back, and stops interpolating it. */
export function removeInterpolation(world: World, eid: EntityId): void {
  requireEntity(currentStateOf(world).entities, eid)
  motionOf(world).remove(eid)
}

/** Makes a teleport of what the entity does in this step, or did in the last: it is shown at the end at once. */
export function skipInterpolation(world: World, eid: EntityId): void {
  requireEntity(currentStateOf(world).entities, eid)
  motionOf(world).skip(eid)
}

/** Puts the true local values back, calls `step`, and records them before and after. A write outside is a teleport. */
export function runFixedStep<W extends World>(world: W, step: (world: W) => unknown): W {
  const registry = requireNoStep(world, 'runFixedStep')
  if (typeof step !== 'function')
    throw new TransformError('bad-value', `Pass runFixedStep a function, not ${show(step)}.`)
  registry.beginStep()
  try {
    step(world)
    // A bridged relation may have moved an entity.
    currentStateOf(world)
  } finally {
    registry.endStep()
  }
  return world
}

/** Writes the local values at `alpha` of the way through the last step, from 0 to 1. Run it before `transformSystem`. */
export function interpolationSystem<W extends World>(world: W, alpha: number): W {
  const registry = requireNoStep(world, 'interpolationSystem')
  if (!Number.isFinite(alpha))
    throw new TransformError('bad-value', `Pass interpolationSystem a number from 0 to 1, not ${show(alpha)}.`)
  share[0] = Math.min(Math.max(alpha, 0), 1)
  registry.show(share)
  return world
}
