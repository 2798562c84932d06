// bitECS runs no onAdd or onRemove observer on a prefab, so what is known about one is worked out when asked.
import { hasComponent, Prefab, type EntityId } from 'bitecs'
import { lifeOf } from './internals.js'
import { has, IDS, toMask } from '../components/catalog.js'
import type { Id } from '../components/ids.js'
import { extensionOf, type TransformState } from '../world/state.js'
import { copyValue, resetValue } from '../memory/values.js'

export function isPrefab(state: TransformState, eid: EntityId): boolean {
  return state.mask[eid] === 0 && hasComponent(state.world, eid, Prefab)
}

/** Records that a prefab's component holds a real value. Returns whether that is news. */
export function noteInitialised(state: TransformState, eid: EntityId, id: Id): boolean {
  const masks = extensionOf(state, 'prefabs', () => new WeakMap<object, number>())
  const life = lifeOf(state.world, eid)!
  const mask = masks.get(life) ?? 0
  masks.set(life, mask | (1 << id))
  return !has(mask, id)
}

/** Gives a component that was added bare, and never written, the identity that it missed. */
export function initialiseIfBlank(state: TransformState, eid: EntityId, id: Id): void {
  if (noteInitialised(state, eid, id) && copyValue(state.storage, id, eid).every((value) => value === 0)) {
    resetValue(state.storage, id, eid)
  }
}

export function prefabMask(state: TransformState, eid: EntityId): number {
  const ids = IDS.filter((id) => hasComponent(state.world, eid, state.byId[id]))
  for (const id of ids) initialiseIfBlank(state, eid, id)
  return toMask(ids)
}
