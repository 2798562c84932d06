import {
  addComponent,
  getComponent,
  getEntityComponents,
  hasComponent,
  IsA,
  Prefab,
  removeComponent,
  setComponent,
  Wildcard,
  type EntityId,
  type World,
} from 'bitecs'
import { pairOf } from '../ecs/internals.js'
import { BOOKKEEPING_MASK, has, idsIn } from '../components/catalog.js'
import { maskOf, requireEntity } from '../ecs/entities.js'
import { Id } from '../components/ids.js'
import { isPrefab } from '../ecs/prefabs.js'
import { stateOf, type TransformState } from '../world/state.js'
import { copyValue } from '../memory/values.js'
import { assign } from './edits.js'
import { currentParent, isOrphan, subtreeOf } from './relatives.js'
import { makeRoot } from './reparent.js'
import { spawnAllOrNone } from './spawn.js'

type Clones = Map<EntityId, EntityId>

function copyTransform(state: TransformState, source: EntityId, clone: EntityId, clones: Clones): void {
  const parent = currentParent(state, source)
  const mask = maskOf(state, source)
  for (const id of idsIn(mask & ~BOOKKEEPING_MASK & ~(1 << Id.Parent))) {
    assign(state, clone, id, copyValue(state.storage, id, source))
  }
  if (!has(mask, Id.Parent)) return
  const newParent = clones.get(parent) ?? parent
  assign(state, clone, Id.Parent, [newParent])
  // A live entity cannot follow a prefab, or a parent that is gone.
  if (isPrefab(state, newParent) || isOrphan(state, source, parent)) makeRoot(state, clone)
}

function copyUserComponents(state: TransformState, source: EntityId, clone: EntityId, clones: Clones): void {
  const { world } = state
  const bases: object[] = []
  for (const component of getEntityComponents(world, source) as object[]) {
    if (component === Prefab || state.byId.includes(component) || state.uncloned.has(component)) continue
    const pair = pairOf(component)
    // bitECS keeps the wildcard pairs by itself.
    if (pair && (pair.relation === Wildcard || pair.target === Wildcard)) continue
    if (pair?.relation === IsA) {
      bases.push(component)
      continue
    }
    const copy = pair ? pair.relation(clones.get(pair.target as EntityId) ?? pair.target) : component
    const data = getComponent(world, source, component) as object
    // With no onGet there is no data, and an onSet should not be handed an empty object.
    if (Object.keys(data).length > 0) setComponent(world, clone, copy, data)
    else addComponent(world, clone, copy)
  }
  if (bases.length === 0) return
  // Inheriting brings back what the source has since shed.
  const own = new Set<unknown>(getEntityComponents(world, clone))
  for (const base of bases) addComponent(world, clone, base)
  for (const component of getEntityComponents(world, clone) as object[]) {
    if (!own.has(component) && !pairOf(component) && !hasComponent(world, source, component)) {
      removeComponent(world, clone, component)
    }
  }
}

/**
 * Copies an entity and its descendants under the same parent, and returns a map from old id to new. The copy of a
 * prefab is live. Your own components come along, their data through bitECS's `onGet` and `onSet`, and relations
 * within the hierarchy point at the copies.
 */
export function cloneHierarchy(world: World, root: EntityId): Map<EntityId, EntityId> {
  const state = stateOf(world)
  requireEntity(state, root)
  const sources = subtreeOf(state, root)
  return spawnAllOrNone(state, sources.length, (eids) => {
    const clones: Clones = new Map(sources.map((source, index) => [source, eids[index]]))
    for (const [source, clone] of clones) copyTransform(state, source, clone, clones)
    for (const [source, clone] of clones) copyUserComponents(state, source, clone, clones)
    for (const listener of state.cloneListeners) listener(clones)
    return clones
  })
}
