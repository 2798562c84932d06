import type { World } from 'bitecs'
import { runSystems } from '../update/update.js'

/**
 * Takes in writes to `Parent.value`, turns orphans into roots, reports cycles, and gives `PreviousParent` to exactly
 * the linked entities and `Child` to exactly their parents.
 */
export function parentSystem<W extends World>(world: W): W {
  return runSystems(world, 0, true)
}
