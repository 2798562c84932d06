import type { EntityId } from 'bitecs'
import { has, LINK_MASK } from '../components/catalog.js'
import { dropComponent, ensureComponent, maskOf, requireEntity } from '../ecs/entities.js'
import { TransformError } from '../errors/errors.js'
import { Id, Stage } from '../components/ids.js'
import { isSystemWritten } from '../components/plan.js'
import { isPrefab } from '../ecs/prefabs.js'
import type { TransformState } from '../world/state.js'
import { copyValue } from '../memory/values.js'
import { assign } from './edits.js'
import { noticeNewChildren } from './parenting.js'
import { currentParent, planUnder } from './relatives.js'

/**
 * An entity with no known children can close a cycle only through a raw write that nothing has seen yet. Looking this
 * far for one keeps the building of long chains linear; the next update reports what lies beyond.
 */
const CHILDLESS_SEARCH_DEPTH = 256

export function withoutLink(mask: number): number {
  return mask & ~((1 << Id.Parent) | (1 << Id.LocalToParent))
}

/** Throws unless `child` may be put under `parent`. */
export function checkParent(state: TransformState, child: EntityId, parent: EntityId): void {
  requireEntity(state, parent)
  const childIsPrefab = isPrefab(state, child)
  if (isPrefab(state, parent) && !childIsPrefab) {
    throw new TransformError('prefab-parent', `Entity ${child} cannot follow prefab ${parent}. Use cloneHierarchy.`)
  }
  noticeNewChildren(state)
  const mayHaveChildren = state.firstChild[child] || childIsPrefab
  // The limit also ends the walk inside a cycle that raw writes made further up.
  let steps = mayHaveChildren ? state.words * 32 + 32 : CHILDLESS_SEARCH_DEPTH
  if (!mayHaveChildren && state.mask[child] === 0) steps = 1
  for (let above = parent; above && steps-- > 0; above = currentParent(state, above)) {
    if (above !== child) continue
    throw new TransformError(
      'cycle',
      `Putting entity ${child} under ${parent} would make a cycle. Choose a parent outside its subtree.`,
    )
  }
}

/** Whether a linked child's local transform is a matrix of the user's, which as a root it must keep in LocalToWorld. */
export function keepsLocalMatrixAsRoot(state: TransformState, eid: EntityId): boolean {
  const mask = maskOf(state, eid)
  if ((mask & LINK_MASK) !== LINK_MASK) return false
  const asChild = planUnder(state, eid, mask, 0)
  if (has(asChild.blocked, Stage.LocalToParent)) return false
  const onlyParentScale = asChild.reads[Stage.TrsToLocalToParent] === 1 << Id.ParentScaleInverse
  return !onlyParentScale && !isSystemWritten(planUnder(state, eid, withoutLink(mask), 0), Id.LocalToWorld)
}

/** The first step of becoming a root, so that the entity's local values become world values. */
export function carryLocalMatrixToWorld(state: TransformState, eid: EntityId): void {
  if (!keepsLocalMatrixAsRoot(state, eid)) return
  assign(state, eid, Id.LocalToWorld, copyValue(state.storage, Id.LocalToParent, eid))
}

export function makeRoot(state: TransformState, eid: EntityId): void {
  carryLocalMatrixToWorld(state, eid)
  dropComponent(state, eid, Id.Parent)
  dropComponent(state, eid, Id.LocalToParent)
}

/** Links `child` to a parent that `checkParent` has passed. Its values keep their numbers, and become local. */
export function makeChild(state: TransformState, child: EntityId, parent: EntityId): void {
  ensureComponent(state, parent, Id.LocalToWorld)
  const hadWorldMatrix = !ensureComponent(state, child, Id.LocalToWorld)
  if (ensureComponent(state, child, Id.LocalToParent) && hadWorldMatrix) {
    const plan = planUnder(state, child, maskOf(state, child), 0)
    if (!isSystemWritten(plan, Id.LocalToParent) && !has(plan.blocked, Stage.TrsToLocalToParent)) {
      assign(state, child, Id.LocalToParent, copyValue(state.storage, Id.LocalToWorld, child))
    }
  }
  assign(state, child, Id.Parent, [parent])
}
