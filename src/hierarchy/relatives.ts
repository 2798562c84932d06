import type { EntityId, World } from 'bitecs'
import { requireEntity } from '../ecs/checks.js'
import type { Parts } from '../world/state.js'
import { currentStateOf } from './helper-call.js'

type RelativeParts = Parts<'entities' | 'tree' | 'parenting'>

/** Reads the Parent of new children and, for a prefab, of all prefabs, marked or not. */
function findRawWritesAround({ entities, parenting }: RelativeParts, eid: EntityId): void {
  parenting.readNewChildren()
  if (entities.isPrefab(eid)) for (const word of entities.prefabWords) parenting.findRawWritesIn(word, word + 1, false)
}

/** Appends the entities whose Parent names `parent`, linked or not. */
function appendChildren({ tree, parenting }: RelativeParts, parent: EntityId, list: EntityId[]): EntityId[] {
  for (let child = tree.firstChild[parent], next; child; child = next) {
    // Reading a raw write may move the child to another list.
    next = tree.nextSibling[child]
    parenting.readParent(child)
    if (tree.isListedUnder(child, parent)) list.push(child)
  }
  return list
}

/** An entity and everything under it, parents first, with raw writes taken into account. */
export function subtreeOf(parts: RelativeParts, root: EntityId): EntityId[] {
  findRawWritesAround(parts, root)
  if (!parts.entities.isPrefab(root)) parts.parenting.findRawWrites()
  const members = [root]
  for (let index = 0; index < members.length; index++) {
    const firstNew = members.length
    // In a cycle, the root comes up again.
    const again = appendChildren(parts, members[index], members).indexOf(root, firstNew)
    if (again > 0) members.splice(again, 1)
  }
  return members
}

export function linkedChildren(parts: RelativeParts, eid: EntityId): EntityId[] {
  findRawWritesAround(parts, eid)
  return appendChildren(parts, eid, []).filter((child) => parts.tree.linkedParent(child))
}

/** The entity's parent at this moment, or `null` if it has none or that parent was removed. */
export function getParent(world: World, eid: EntityId): EntityId | null {
  const { entities, parenting } = currentStateOf(world)
  requireEntity(entities, eid)
  return parenting.currentParent(eid) || null
}

/**
 * A new array of the entity's linked children, in the order in which they were attached.
 * A child that was moved here by overwriting `Parent.value` in the array is listed from the next update on.
 */
export function getChildren(world: World, eid: EntityId): EntityId[] {
  const state = currentStateOf(world)
  requireEntity(state.entities, eid)
  return linkedChildren(state, eid)
}
