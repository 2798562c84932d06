import {
  addComponent,
  getEntityComponents,
  IsA,
  Prefab,
  removeComponent,
  setComponent,
  Wildcard,
  type EntityId,
  type World,
} from 'bitecs'
import { BOOKKEEPING_MASK, has, lowestBit } from '../components/catalog.js'
import { Id } from '../components/ids.js'
import { requireEntity } from '../ecs/checks.js'
import { componentsOf, readComponent, relationOf, targetOf } from '../ecs/internals.js'
import { spawnAllOrNone } from '../ecs/lifetimes.js'
import { componentsOfFeatures } from '../world/features.js'
import type { Parts } from '../world/state.js'
import { assign, readTrueValue, type EditingParts } from './edits.js'
import { currentStateOf, finishEdit } from './helper-call.js'
import { subtreeOf } from './relatives.js'
import { makeRoot } from './reparent.js'

export type Clones = ReadonlyMap<EntityId, EntityId>

/** One of the user's components, as it is to be put on a clone. */
interface ComponentCopy {
  readonly component: object
  readonly data: object | undefined
}

const value = new Float64Array(16)

function copyTransform(parts: EditingParts, source: EntityId, clone: EntityId, clones: Clones): void {
  const { entities, parenting } = parts
  const parent = parenting.currentParent(source)
  const mask = entities.mask[source]
  for (let ids = mask & ~BOOKKEEPING_MASK & ~(1 << Id.Parent); ids; ids &= ids - 1) {
    assign(parts, clone, lowestBit(ids), readTrueValue(parts, lowestBit(ids), source, value))
  }
  if (!has(mask, Id.Parent)) return
  value[0] = clones.get(parent) ?? parent
  assign(parts, clone, Id.Parent, value)
  // A live entity cannot follow a prefab, or a parent that is gone.
  const isParentUnusable = entities.isPrefab(value[0]) || parenting.isOrphan(clone)
  // A removed parent was copied as 0, so only the source still shows that there was one.
  if (isParentUnusable || (!parent && parenting.isOrphan(source))) makeRoot(parts, clone)
}

function readUserComponents(
  { entities }: Parts<'entities'>,
  leftOut: readonly object[],
  source: EntityId,
  clones: Clones,
): ComponentCopy[] {
  const { world } = entities
  const copies: ComponentCopy[] = []
  for (const original of componentsOf(world, source)) {
    if (entities.stores.includes(original) || leftOut.includes(original)) continue
    const relation = relationOf(original)
    const target = targetOf(original)
    // bitECS keeps the wildcard pairs by itself.
    if (relation === Wildcard || target === Wildcard) continue
    const component = relation && relation !== IsA ? relation(clones.get(target as EntityId) ?? target) : original
    copies.push({ component, data: readComponent(world, source, original) })
  }
  return copies
}

function addUserComponents(world: World, clone: EntityId, copies: ComponentCopy[], isAlive: () => boolean): void {
  const bases: object[] = []
  for (const { component, data } of copies) {
    if (!isAlive()) return
    if (relationOf(component) === IsA) bases.push(component)
    else if (data) setComponent(world, clone, component, data)
    else addComponent(world, clone, component)
  }
  if (bases.length === 0 || !isAlive()) return
  // Inheriting brings back the components that were removed from the source since it inherited.
  const own = new Set<unknown>(getEntityComponents(world, clone))
  for (const base of bases) if (isAlive()) addComponent(world, clone, base)
  for (const component of (isAlive() ? getEntityComponents(world, clone) : []) as object[]) {
    if (isAlive() && !own.has(component) && !relationOf(component)) removeComponent(world, clone, component)
  }
}

/**
 * Copies an entity and its descendants under the same parent, and returns a map from old id to new. The copy of a
 * prefab is live. Your own components come along, their data through bitECS's `onGet` and `onSet`, and relations
 * within the hierarchy point at the copies.
 */
export function cloneHierarchy(world: World, root: EntityId): Map<EntityId, EntityId> {
  const state = currentStateOf(world)
  requireEntity(state.entities, root)
  const sources = subtreeOf(state, root)
  return spawnAllOrNone(state.entities, sources.length, (eids, isAlive) => {
    const clones = new Map<EntityId, EntityId>()
    sources.forEach((source, index) => clones.set(source, eids[index]))
    // All is read before any observer can edit the sources.
    const leftOut = [Prefab, ...componentsOfFeatures(state.features)]
    const copies = sources.map((source) => readUserComponents(state, leftOut, source, clones))
    sources.forEach((source, index) => copyTransform(state, source, eids[index], clones))
    for (const feature of state.features.all) feature.cloned?.(clones)
    finishEdit(state)
    copies.forEach((components, index) => {
      if (components.length > 0) addUserComponents(world, eids[index], components, () => isAlive(index))
    })
    return clones
  })
}
