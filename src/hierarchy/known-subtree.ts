import type { EntityId } from 'bitecs'
import type { Parts } from '../world/state.js'

/**
 * An entity and everything under it, parents first, at a cost that follows their number. Unlike `subtreeOf` it searches
 * for no raw writes, so it lacks a child that was moved here by overwriting `Parent.value` since the last update.
 * A prefab under a live entity is left out, unless `isOwn` claims it.
 */
export function knownSubtreeOf(
  { tree, parenting }: Parts<'tree' | 'parenting'>,
  root: EntityId,
  isOwn?: (eid: EntityId) => boolean,
): EntityId[] {
  parenting.readNewChildren()
  const members = [root]
  for (const parent of members) {
    for (let child = tree.firstChild[parent], next; child; child = next) {
      // Reading a raw write may move the child to another list.
      next = tree.nextSibling[child]
      // In a cycle, the root comes up again.
      if (parenting.currentParent(child) !== parent || child === root) continue
      if (tree.isListedUnder(child, parent) || isOwn?.(child)) members.push(child)
    }
  }
  return members
}
