// Each parent's list of the entities whose Parent names it, in the order in which they came.
import type { EntityId } from 'bitecs'
import { lifeOf } from '../ecs/internals.js'
import { hasBit, setBit } from '../memory/bitset.js'
import { has, LINK_MASK } from '../components/catalog.js'
import { isLive } from '../ecs/entities.js'
import { Id, Stage } from '../components/ids.js'
import { lastPlan, mark, requestReconciling, touch } from './pending-edits.js'
import { scaleSourceOf } from '../components/plan.js'
import type { TransformState } from '../world/state.js'
import { parentValues } from '../memory/storage.js'
import { resetValue } from '../memory/values.js'

/** Replaces a removed parent's id in `Parent.value`, so that the id's next owner inherits no children. */
const REMOVED_PARENT = 0xffffffff

export function isLinked({ mask, storage }: TransformState, eid: EntityId): boolean {
  return (mask[eid] & LINK_MASK) === LINK_MASK && has(mask[storage.parentOf[eid]], Id.LocalToWorld)
}

export function hasLinkedChild(state: TransformState, eid: EntityId): boolean {
  for (let child = state.firstChild[eid]; child; child = state.nextSibling[child]) {
    if (isLinked(state, child)) return true
  }
  return false
}

function attach(state: TransformState, child: EntityId, parent: EntityId): void {
  const { firstChild, nextSibling, previousSibling } = state
  const first = firstChild[parent]
  if (first) {
    const last = previousSibling[first]
    nextSibling[last] = child
    previousSibling[child] = last
    previousSibling[first] = child
  } else {
    firstChild[parent] = previousSibling[child] = child
  }
  state.storage.parentOf[child] = parent
  if (!has(state.mask[parent], Id.LocalToWorld)) state.bareParents.set(parent, lifeOf(state.world, parent))
}

function detach(state: TransformState, child: EntityId, parent: EntityId): void {
  const { firstChild, nextSibling, previousSibling } = state
  const next = nextSibling[child]
  const previous = previousSibling[child]
  previousSibling[next || firstChild[parent]] = previous
  if (firstChild[parent] === child) firstChild[parent] = next
  else nextSibling[previous] = next
  nextSibling[child] = state.storage.parentOf[child] = 0
  if (!firstChild[parent]) state.bareParents.delete(parent)
  requestReconciling(state, parent)
}

/** The old parent's inverse scale would otherwise stay for good under a parent that has no scale. */
function forgetParentScale(state: TransformState, child: EntityId, parent: EntityId): void {
  const mask = state.mask[child]
  if (!has(mask, Id.ParentScaleInverse)) return
  if (has(state.groups.blockedStages(child, mask), Stage.ParentScaleInverse)) return
  const wasComputed = !hasBit(state.relinked, child) && has(lastPlan(state, child).stages, Stage.ParentScaleInverse)
  if (wasComputed || scaleSourceOf(state.mask[parent])) {
    resetValue(state.storage, Id.ParentScaleInverse, child)
  }
}

function relink(state: TransformState, child: EntityId, parent: EntityId): void {
  const oldParent = state.storage.parentOf[child]
  if (parent === oldParent) return
  if (oldParent) {
    if (has(state.mask[oldParent], Id.LocalToWorld)) forgetParentScale(state, child, oldParent)
    detach(state, child, oldParent)
  }
  if (parent) attach(state, child, parent)
  setBit(state.relinked, child)
  touch(state, child)
}

/** Cuts loose the children of an entity that is removed. */
export function disown(state: TransformState, parent: EntityId): void {
  const parents = parentValues(state.storage)
  for (let child = state.firstChild[parent]; child; child = state.firstChild[parent]) {
    if (parents[child] === parent) parents[child] = REMOVED_PARENT
    relink(state, child, 0)
  }
}

/** The same, after the fact, for a parent that had no LocalToWorld by which to hear of its removal. */
export function disownIfRemoved(state: TransformState, parent: EntityId): void {
  const { bareParents } = state
  if (bareParents.size === 0 || !bareParents.has(parent)) return
  if (bareParents.get(parent) !== lifeOf(state.world, parent)) disown(state, parent)
}

/** Brings one entity's link in line with its `Parent.value`. */
export function noticeParent(state: TransformState, child: EntityId): void {
  const { storage } = state
  disownIfRemoved(state, storage.parentOf[child])
  const value = has(state.mask[child], Id.Parent) ? parentValues(storage)[child] : 0
  const seen = storage.shadows[Id.Parent][0]
  if (seen[child] !== value) {
    seen[child] = value
    touch(state, child)
  }
  disownIfRemoved(state, value)
  relink(state, child, isLive(state, value) ? value : 0)
}

/** Reads `Parent.value` of the entities that gained Parent, in the order in which they did. */
export function noticeNewChildren(state: TransformState): void {
  const { newChildren } = state
  for (let index = 0; index < newChildren.length; index++) noticeParent(state, newChildren[index])
  while (newChildren.length > 0) newChildren.pop()
}

/** Writes `Parent.value` and links at once, so that the link holds even if the parent's id is recycled. */
export function assignParent(state: TransformState, child: EntityId, parent: EntityId): void {
  disownIfRemoved(state, parent)
  parentValues(state.storage)[child] = parent
  noticeNewChildren(state)
  noticeParent(state, child)
}

/** Call when an entity has gained or lost LocalToWorld, which decides whether its children are linked. */
export function reviewChildren(state: TransformState, parent: EntityId): void {
  if (!state.firstChild[parent]) return
  const isBare = !has(state.mask[parent], Id.LocalToWorld)
  if (isBare) state.bareParents.set(parent, lifeOf(state.world, parent))
  else state.bareParents.delete(parent)
  for (let child = state.firstChild[parent]; child; child = state.nextSibling[child]) {
    if (isBare) forgetParentScale(state, child, parent)
    setBit(state.relinked, child)
    touch(state, child)
    mark(state, child)
  }
}
