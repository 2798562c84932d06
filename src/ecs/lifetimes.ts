// Makes and removes several entities at once, while observers remove some and recycle their ids.
import { addEntity, removeEntity, type EntityId } from 'bitecs'
import { capacityError } from './checks.js'
import type { Entities } from './entities.js'
import { upcomingId } from './internals.js'

/** Tells whether the entity at an index of a list is still the one that was listed. */
export type IsAlive = (index: number) => boolean

function trackLives({ generation }: Entities, eids: readonly EntityId[]): IsAlive {
  const generations = eids.map((eid) => generation[eid])
  return (index) => generation[eids[index]] === generations[index]
}

/** Removes the entities last first, so that their ids are given out again in the listed order. */
export function removeAll(entities: Entities, eids: readonly EntityId[], isAlive = trackLives(entities, eids)): void {
  for (let index = eids.length - 1; index >= 0; index--) {
    // A second removeEntity inside the first would free the id early, and the first would then remove its next owner.
    if (isAlive(index) && !entities.hooks.isBeingRemoved(eids[index])) removeEntity(entities.world, eids[index])
  }
}

/** Makes `count` entities and hands them to `build`. If they do not fit or `build` throws, none are left. */
export function spawnAllOrNone<Result>(
  entities: Entities,
  count: number,
  build: (eids: EntityId[], isAlive: IsAlive) => Result,
): Result {
  const { world } = entities
  for (let index = 0; index < count; index++) {
    if (!entities.fits(upcomingId(world, index))) throw capacityError(entities, upcomingId(world, index))
  }
  const eids: EntityId[] = []
  while (eids.length < count) eids.push(addEntity(world))
  const isAlive = trackLives(entities, eids)
  try {
    return build(eids, isAlive)
  } catch (error) {
    removeAll(entities, eids, isAlive)
    throw error
  }
}
