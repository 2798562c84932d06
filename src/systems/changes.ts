import type { EntityId, World } from 'bitecs'
import { requireEntity } from '../ecs/checks.js'
import { stateOf } from '../world/state.js'

/**
 * The entities whose `LocalToWorld` is new or different since the update before the last, by rising id.
 * Reading does not consume the list. The array is reused, so copy it to keep it past the next update.
 */
export function getChangedEntities(world: World): readonly EntityId[] {
  return stateOf(world).changes.read()
}

/**
 * Under `'manual'` change detection, reports a raw write to any of the entity's components, `Parent` included.
 * `set`, the helpers, and adding or removing a component do so by themselves.
 */
export function markChanged(world: World, eid: EntityId): void {
  const { entities, edits } = stateOf(world)
  requireEntity(entities, eid)
  edits.markChanged(eid)
}
