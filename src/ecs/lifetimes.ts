// Makes and removes several entities at once, while observers remove some and recycle their ids.
import { addEntity, removeEntity, type EntityId } from 'bitecs'
import { capacityError } from './checks.js'
import type { Entities } from './entities.js'
import { upcomingId } from './internals.js'

/** Tells whether the entity at an index of a list is still the one that was listed. */
type IsAlive = (index: number) => boolean

function trackLives({ generation }: Entities, eids: readonly EntityId[]): IsAlive {
  const generations = eids.map((eid) => generation[eid])
  return (index) => generation[eids[index]] === generations[index]
}

/** Each try gets past at least one observer that throws. */
const MAX_TRIES = 100

/** Removes the entities last first, so that their ids are given out again in order. Returns the observers' errors. */
export function removeAll(
  entities: Entities,
  eids: readonly EntityId[],
  isAlive = trackLives(entities, eids),
): unknown[] {
  const errors: unknown[] = []
  const { removals } = entities.hooks
  const depth = removals.length
  for (let index = eids.length - 1; index >= 0; index--) {
    // A second removeEntity inside the first would free the id early, and the first would then remove its next owner.
    if (entities.hooks.isBeingRemoved(eids[index])) continue
    // An error stops bitECS half-way. Asked again, it skips the queries that it has told.
    for (let tries = 0; tries < MAX_TRIES && isAlive(index); tries++) {
      try {
        removeEntity(entities.world, eids[index])
        break
      } catch (error) {
        errors.push(error)
        removals.length = depth
      }
    }
  }
  return errors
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
