import type { EntityId, World } from 'bitecs'
import { requireEntity } from '../ecs/checks.js'
import type { Parts } from '../world/state.js'
import { currentStateOf } from './helper-call.js'
import { knownSubtreeOf } from './known-subtree.js'

type RelativeParts = Parts<'entities' | 'tree' | 'parenting'>

/** Reads the Parent of new children and, for a prefab, of all prefabs, marked or not. */
function findRawWritesAround({ entities, parenting }: RelativeParts, eid: EntityId): void {
  parenting.readNewChildren()
  if (entities.isPrefab(eid)) for (const word of entities.prefabWords) parenting.findRawWritesIn(word, word + 1, false)
}

/** An entity and everything under it, parents first, with raw writes taken into account. */
export function subtreeOf(parts: RelativeParts, root: EntityId): EntityId[] {
  findRawWritesAround(parts, root)
  if (!parts.entities.isPrefab(root)) parts.parenting.findRawWrites()
  return knownSubtreeOf(parts, root)
}

export function linkedChildren(parts: RelativeParts, parent: EntityId): EntityId[] {
  const { tree, parenting } = parts
  findRawWritesAround(parts, parent)
  const children: EntityId[] = []
  for (let child = tree.firstChild[parent], next; child; child = next) {
    // Reading a raw write may move the child to another list.
    next = tree.nextSibling[child]
    if (parenting.linkedParent(child) && tree.isListedUnder(child, parent)) children.push(child)
  }
  return children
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
