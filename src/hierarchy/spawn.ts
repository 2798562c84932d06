import { addEntity, removeEntity, type EntityId } from 'bitecs'
import { lifeOf, upcomingId } from '../ecs/internals.js'
import { capacityError, fitsCapacity } from '../ecs/entities.js'
import type { TransformState } from '../world/state.js'

/** Makes `count` entities and hands them to `build`. If they do not fit or `build` throws, none are left. */
export function spawnAllOrNone<Result>(
  state: TransformState,
  count: number,
  build: (eids: EntityId[]) => Result,
): Result {
  const { world } = state
  for (let index = 0; index < count; index++) {
    if (!fitsCapacity(state, upcomingId(world, index))) throw capacityError(state, upcomingId(world, index))
  }
  const eids = Array.from({ length: count }, () => addEntity(world))
  try {
    return build(eids)
  } catch (error) {
    // Last first, so that the ids are given out again in the same order.
    for (const eid of eids.reverse()) if (lifeOf(world, eid)) removeEntity(world, eid)
    throw error
  }
}
