// The parent system's edits to the world: Child, PreviousParent, and making roots of orphans.
import type { EntityId } from 'bitecs'
import { Id } from '../components/ids.js'
import { warnOnce } from '../errors/notices.js'
import type { Parts } from '../world/state.js'
import type { EditingParts } from './edits.js'
import { makeRoot } from './reparent.js'
import { hasLinkedChild } from './tree.js'

function needsComponent({ entities, tree }: Parts<'entities' | 'tree'>, eid: EntityId, id: Id): boolean {
  return !entities.isPrefab(eid) && (id === Id.Child ? hasLinkedChild(tree, eid) : tree.linkedParent(eid) !== 0)
}

function recordParent({ storage, tree }: Parts<'storage' | 'tree'>, eid: EntityId): void {
  storage.values[Id.PreviousParent][0][eid] = tree.parentOf[eid]
}

/** Call when PreviousParent or Child has come or gone. A change that the parent system did not ask for is undone. */
export function reviewBookkeeping(parts: EditingParts, eid: EntityId, id: Id): void {
  const isNeeded = needsComponent(parts, eid, id)
  if (isNeeded !== parts.entities.has(eid, id)) parts.edits.requestBookkeeping(eid)
  else if (isNeeded && id === Id.PreviousParent) recordParent(parts, eid)
}

function reconcileComponent(parts: EditingParts, eid: EntityId, id: Id): void {
  if (needsComponent(parts, eid, id)) parts.entities.add(eid, id)
  else parts.entities.remove(eid, id)
}

export function detachIfOrphan(parts: EditingParts, eid: EntityId): void {
  const { entities, tree, parenting } = parts
  if (!parenting.isOrphan(eid)) return
  const parent = tree.parentOf[eid]
  if (entities.isPrefab(parent))
    warnOnce(parts, 'prefab-parent', `Entity ${eid} cannot follow prefab ${parent}. Tag its whole hierarchy.`, [eid])
  makeRoot(parts, eid)
}

export function reconcile(parts: EditingParts, eid: EntityId): void {
  const { entities, tree } = parts
  if (entities.mask[eid] === 0) return
  if (!tree.linkedParent(eid) && !entities.isPrefab(eid)) detachIfOrphan(parts, eid)
  reconcileComponent(parts, eid, Id.PreviousParent)
  if (entities.has(eid, Id.PreviousParent)) recordParent(parts, eid)
  reconcileComponent(parts, eid, Id.Child)
}
