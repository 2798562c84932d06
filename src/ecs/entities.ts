import { addComponent, hasComponent, removeComponent, type EntityId } from 'bitecs'
import { lifeOf } from './internals.js'
import { has } from '../components/catalog.js'
import { show, TransformError } from '../errors/errors.js'
import { Id } from '../components/ids.js'
import { isPrefab, noteInitialised, prefabMask } from './prefabs.js'
import type { TransformState } from '../world/state.js'
import { resetValue } from '../memory/values.js'

export function fitsCapacity(state: TransformState, eid: EntityId): boolean {
  return eid > 0 && eid <= state.settings.capacity
}

export function capacityError(state: TransformState, eid: EntityId): TransformError {
  return new TransformError(
    'capacity',
    `Entity ${eid} is past the transform capacity of ${state.settings.capacity}. ` +
      'Raise capacity in registerTransforms, and do not use withVersioning, whose recycled ids never fit.',
  )
}

export function isLive(state: TransformState, eid: EntityId): boolean {
  return fitsCapacity(state, eid) && (state.mask[eid] > 0 || lifeOf(state.world, eid) !== undefined)
}

export function requireEntity(state: TransformState, eid: EntityId): void {
  if (typeof eid === 'number' && isLive(state, eid)) return
  if (lifeOf(state.world, eid)) throw capacityError(state, eid)
  throw new TransformError(
    'dead-entity',
    `Entity ${show(eid)} does not exist in this world. Pass an id from addEntity that has not been removed.`,
  )
}

export function requireTransform(state: TransformState, eid: EntityId): void {
  requireEntity(state, eid)
  if (has(maskOf(state, eid), Id.LocalToWorld)) return
  throw new TransformError('no-transform', `Entity ${eid} has no LocalToWorld. Call addTransform on it first.`)
}

/** The built-in components of any entity, prefabs included. */
export function maskOf(state: TransformState, eid: EntityId): number {
  return state.mask[eid] || (isPrefab(state, eid) ? prefabMask(state, eid) : 0)
}

/** Adds a component at identity, unless the entity has it. Returns whether it did. */
export function ensureComponent(state: TransformState, eid: EntityId, id: Id): boolean {
  if (has(state.mask[eid], id) || !addComponent(state.world, eid, state.byId[id])) return false
  if (isPrefab(state, eid)) {
    resetValue(state.storage, id, eid)
    noteInitialised(state, eid, id)
  }
  return true
}

export function dropComponent(state: TransformState, eid: EntityId, id: Id): void {
  if (hasComponent(state.world, eid, state.byId[id])) removeComponent(state.world, eid, state.byId[id])
}
