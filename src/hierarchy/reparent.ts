import type { EntityId } from 'bitecs'
import { has, canBeLinked, withoutParent } from '../components/catalog.js'
import { Id, Stage } from '../components/ids.js'
import { isSystemWritten } from '../components/plan.js'
import { requireEntity } from '../ecs/checks.js'
import { TransformError } from '../errors/errors.js'
import { copyValue } from '../memory/values.js'
import { assign, type EditingParts, type ReadingParts } from './edits.js'
import { nextUnder } from './tree.js'

/**
 * A parent within the child's subtree is no more steps below it than the subtree has entities, unless a raw write that
 * nothing has seen yet is on the way. The search goes this much further for one; the next update reports what is beyond.
 */
const EXTRA_SEARCH_DEPTH = 256

/** Throws unless `child` may be put under `parent`. */
export function checkParent({ entities, tree, parenting }: EditingParts, child: EntityId, parent: EntityId): void {
  requireEntity(entities, parent)
  if (entities.isPrefab(parent) && !entities.isPrefab(child)) {
    throw new TransformError('prefab-parent', `Entity ${child} cannot follow prefab ${parent}. Use cloneHierarchy.`)
  }
  parenting.readNewChildren()
  // Counting the subtree in step with the walk up costs the smaller of the two, which keeps building a chain linear.
  let counted = child
  let extraSteps = entities.mask[child] ? EXTRA_SEARCH_DEPTH : 1
  let above = parent
  // The capacity ends the walk inside a cycle that raw writes made.
  for (let depth = 0; above && extraSteps > 0 && depth < entities.capacity; depth++) {
    if (above === child) {
      throw new TransformError(
        'cycle',
        `Putting entity ${child} under ${parent} would make a cycle. Choose a parent outside its subtree.`,
      )
    }
    if (counted) counted = nextUnder(tree, child, counted)
    if (!counted) extraSteps--
    above = parenting.currentParent(above)
  }
}

/** Whether a child's local transform is a matrix of the user's, which as a root it must keep in LocalToWorld. */
export function keepsLocalMatrixAsRoot({ entities, plans }: ReadingParts, eid: EntityId): boolean {
  const mask = entities.mask[eid]
  if (!canBeLinked(mask)) return false
  const asChild = plans.under(eid, mask, 0)
  if (has(asChild.blocked, Stage.LocalToParent)) return false
  const onlyParentScale = asChild.reads[Stage.TrsToLocalToParent] === 1 << Id.ParentScaleInverse
  return !onlyParentScale && !isSystemWritten(plans.under(eid, withoutParent(mask), 0), Id.LocalToWorld)
}

/** Unlinks the entity. Its local values become world values. */
export function makeRoot(parts: EditingParts, eid: EntityId): void {
  if (keepsLocalMatrixAsRoot(parts, eid)) {
    assign(parts, eid, Id.LocalToWorld, copyValue(parts.storage, Id.LocalToParent, eid))
  }
  parts.entities.remove(eid, Id.Parent)
  parts.entities.remove(eid, Id.LocalToParent)
}

const parentValue = new Float64Array(1)

/** Links `child` to a parent that `checkParent` has passed. Its values keep their numbers, and become local. */
export function makeChild(parts: EditingParts, child: EntityId, parent: EntityId): void {
  const { entities, plans } = parts
  entities.add(parent, Id.LocalToWorld)
  const hadWorldMatrix = !entities.add(child, Id.LocalToWorld)
  if (entities.add(child, Id.LocalToParent) && hadWorldMatrix) {
    const plan = plans.under(child, entities.mask[child], 0)
    if (!isSystemWritten(plan, Id.LocalToParent) && !has(plan.blocked, Stage.TrsToLocalToParent)) {
      assign(parts, child, Id.LocalToParent, copyValue(parts.storage, Id.LocalToWorld, child))
    }
  }
  parentValue[0] = parent
  assign(parts, child, Id.Parent, parentValue)
}

/** A helper's change of parent, or with 0 to none, which a bridged relation follows. */
export function reparent(parts: EditingParts, child: EntityId, parent: EntityId): void {
  const { sources } = parts.parenting
  for (let index = 0; index < sources.length; index++) sources[index].reparented(child, parent)
  if (parent) makeChild(parts, child, parent)
  else makeRoot(parts, child)
}
