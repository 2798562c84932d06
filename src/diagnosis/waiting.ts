import type { EntityId } from 'bitecs'
import { canBeLinked } from '../components/catalog.js'
import type { ReadingParts } from '../hierarchy/edits.js'
import { parentValues } from '../memory/storage.js'

/** Under `orphans: 'wait'`: whether the entity names a parent that it cannot be linked to. */
export function isWaiting({ entities, parenting, storage }: ReadingParts, eid: EntityId): boolean {
  const namesOne = canBeLinked(entities.mask[eid]) && parentValues(storage)[eid] !== 0
  return namesOne && !parenting.linkedParent(eid) && !parenting.isOrphan(eid)
}
