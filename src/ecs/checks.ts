// The checks with which helpers begin.
import type { EntityId } from 'bitecs'
import { Id } from '../components/ids.js'
import { show, TransformError } from '../errors/errors.js'
import type { Entities } from './entities.js'
import { isInWorld } from './internals.js'

export function capacityError({ capacity }: Entities, eid: EntityId): TransformError {
  return new TransformError(
    'capacity',
    `Entity ${eid} is past the transform capacity of ${capacity}. ` +
      'Raise capacity in registerTransforms, and do not use withVersioning, whose recycled ids never fit.',
  )
}

export function requireEntity(entities: Entities, eid: EntityId): void {
  if (typeof eid === 'number' && entities.isLive(eid)) return
  if (isInWorld(entities.world, eid)) throw capacityError(entities, eid)
  throw new TransformError(
    'dead-entity',
    `Entity ${show(eid)} does not exist in this world. Pass an id from addEntity that has not been removed.`,
  )
}

export function requireTransform(entities: Entities, eid: EntityId): void {
  requireEntity(entities, eid)
  if (entities.has(eid, Id.LocalToWorld)) return
  throw new TransformError('no-transform', `Entity ${eid} has no LocalToWorld. Call addTransform on it first.`)
}
