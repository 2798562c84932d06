import { removeEntity, type EntityId, type World } from 'bitecs'
import { lifeOf } from '../ecs/internals.js'
import { requireEntity } from '../ecs/entities.js'
import { stateOf } from '../world/state.js'
import { subtreeOf } from './relatives.js'

/** Removes an entity and all its descendants, children before their parents. */
export function removeHierarchy(world: World, root: EntityId): void {
  const state = stateOf(world)
  requireEntity(state, root)
  const members = subtreeOf(state, root).reverse()
  // An observer may remove a member early, and give its id to a new entity.
  const lives = members.map((eid) => lifeOf(world, eid))
  members.forEach((eid, index) => {
    if (lifeOf(world, eid) === lives[index]) removeEntity(world, eid)
  })
}
