import { hasComponent, type EntityId, type World } from 'bitecs'
import { highestId } from '../ecs/internals.js'
import { BOOKKEEPING_MASK, has, LINK_MASK } from '../components/catalog.js'
import { isLive, maskOf, requireEntity } from '../ecs/entities.js'
import { Id } from '../components/ids.js'
import { scaleSourceOf, type Plan } from '../components/plan.js'
import { isPrefab } from '../ecs/prefabs.js'
import { stateOf, type TransformState } from '../world/state.js'
import { parentValues } from '../memory/storage.js'
import { isLinked, noticeNewChildren, noticeParent } from './parenting.js'
import { noticeRawParents, pollParentSources } from './raw-writes.js'

/** The live entity that `Parent.value` names at this moment, or 0. */
export function currentParent(state: TransformState, eid: EntityId): EntityId {
  if (isPrefab(state, eid)) {
    const parent = has(maskOf(state, eid), Id.Parent) ? parentValues(state.storage)[eid] : 0
    return isLive(state, parent) ? parent : 0
  }
  pollParentSources(state, eid)
  noticeParent(state, eid)
  return state.storage.parentOf[eid]
}

/** The parent whose LocalToWorld the entity builds on at this moment, or 0. */
export function linkedParent(state: TransformState, eid: EntityId): EntityId {
  const parent = currentParent(state, eid)
  if (!isPrefab(state, eid)) return isLinked(state, eid) ? parent : 0
  return (maskOf(state, eid) & LINK_MASK) === LINK_MASK && has(maskOf(state, parent), Id.LocalToWorld) ? parent : 0
}

/** Whether the next update takes the entity's Parent away, given what `linkedParent` said of it. */
export function isOrphan(state: TransformState, eid: EntityId, parent: EntityId): boolean {
  return !parent && (maskOf(state, eid) & LINK_MASK) === LINK_MASK && parentValues(state.storage)[eid] !== 0
}

/** The plan for an entity with the components in `mask`, linked to `parent` or (with 0) to none. */
export function planUnder(state: TransformState, eid: EntityId, mask: number, parent: EntityId): Plan {
  const parentScale = parent && has(mask, Id.ParentScaleInverse) ? scaleSourceOf(maskOf(state, parent)) : 0
  return state.plans.find(mask & ~BOOKKEEPING_MASK, state.groups.blockedStages(eid, mask), parent !== 0, parentScale)
}

/** No observer reports a prefab's links, so they are searched for. */
function childrenOfPrefabs(state: TransformState): Map<EntityId, EntityId[]> {
  const parents = parentValues(state.storage)
  const families = new Map<EntityId, EntityId[]>()
  const last = Math.min(highestId(state.world), state.settings.capacity)
  for (let eid = 1; eid <= last; eid++) {
    if (!parents[eid] || !isPrefab(state, eid) || !hasComponent(state.world, eid, state.byId[Id.Parent])) continue
    if (!families.get(parents[eid])?.push(eid)) families.set(parents[eid], [eid])
  }
  return families
}

/** The entities whose Parent names `parent`, linked or not. */
function attachedTo(state: TransformState, parent: EntityId): EntityId[] {
  const listed: EntityId[] = []
  for (let child = state.firstChild[parent]; child; child = state.nextSibling[child]) listed.push(child)
  return listed.filter((child) => currentParent(state, child) === parent)
}

/** An entity and everything under it, parents first, with raw writes taken into account. */
export function subtreeOf(state: TransformState, root: EntityId): EntityId[] {
  pollParentSources(state)
  noticeRawParents(state)
  const prefabFamilies = isPrefab(state, root) ? childrenOfPrefabs(state) : undefined
  const members = [root]
  for (const member of members) {
    const children = prefabFamilies ? (prefabFamilies.get(member) ?? []) : attachedTo(state, member)
    for (const child of children) if (child !== root) members.push(child)
  }
  return members
}

/** The entity's parent at this moment, or `null` if it has none or that parent was removed. */
export function getParent(world: World, eid: EntityId): EntityId | null {
  const state = stateOf(world)
  requireEntity(state, eid)
  return currentParent(state, eid) || null
}

/**
 * A new array of the entity's linked children, in the order in which they were attached.
 * A child that was moved here by overwriting `Parent.value` in the array is listed from the next update on.
 */
export function getChildren(world: World, eid: EntityId): EntityId[] {
  const state = stateOf(world)
  requireEntity(state, eid)
  noticeNewChildren(state)
  const children = isPrefab(state, eid) ? (childrenOfPrefabs(state).get(eid) ?? []) : attachedTo(state, eid)
  return children.filter((child) => linkedParent(state, child) === eid)
}
