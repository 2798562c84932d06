import type { EntityId, World } from 'bitecs'
import { requireEntity } from '../ecs/checks.js'
import { removeAll } from '../ecs/lifetimes.js'
import { currentStateOf } from './helper-call.js'
import { subtreeOf } from './relatives.js'

/** Removes an entity and all its descendants, children before their parents. */
export function removeHierarchy(world: World, root: EntityId): void {
  const state = currentStateOf(world)
  requireEntity(state.entities, root)
  const errors = removeAll(state.entities, subtreeOf(state, root))
  if (errors.length > 0) throw errors[0]
}
