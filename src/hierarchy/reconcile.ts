// The parent system's edits to the world. Each fires users' observers, which may edit it in turn.
import { addComponent, removeComponent, type EntityId } from 'bitecs'
import { lifeOf } from '../ecs/internals.js'
import { has } from '../components/catalog.js'
import { Id } from '../components/ids.js'
import { requestReconciling } from './pending-edits.js'
import type { TransformState } from '../world/state.js'
import { parentValues } from '../memory/storage.js'
import { hasLinkedChild, isLinked } from './parenting.js'
import { isOrphan, linkedParent } from './relatives.js'
import { carryLocalMatrixToWorld } from './reparent.js'

function toggle(state: TransformState, eid: EntityId, id: Id, wanted: boolean, faults: unknown[]): void {
  const { world, mask } = state
  // With no components left, it may have been removed by an observer.
  if (mask[eid] === 0 || has(mask[eid], id) === wanted) return
  try {
    if (wanted) addComponent(world, eid, state.byId[id])
    else removeComponent(world, eid, state.byId[id])
  } catch (error) {
    // bitECS itself trips over an entity that an observer removes in mid-call.
    if (lifeOf(world, eid) || !(error instanceof TypeError)) faults.push(error)
  }
}

/** Call when PreviousParent or Child has come or gone. Only a change that the parent system did not ask for needs it. */
export function reviewBookkeeping(state: TransformState, eid: EntityId, id: Id): void {
  const isWanted = id === Id.Child ? hasLinkedChild(state, eid) : isLinked(state, eid)
  if (isWanted !== has(state.mask[eid], id)) requestReconciling(state, eid)
  else if (isWanted) recordParent(state, eid)
}

function recordParent(state: TransformState, eid: EntityId): void {
  if (isLinked(state, eid)) state.storage.values[Id.PreviousParent][0][eid] = state.storage.parentOf[eid]
}

export function reconcile(state: TransformState, eid: EntityId, faults: unknown[]): void {
  if (state.mask[eid] === 0) return
  if (!isLinked(state, eid) && isOrphan(state, eid, linkedParent(state, eid))) {
    const lostParent = parentValues(state.storage)[eid]
    carryLocalMatrixToWorld(state, eid)
    toggle(state, eid, Id.LocalToParent, false, faults)
    // An observer may just have found it a new parent.
    if (parentValues(state.storage)[eid] === lostParent) toggle(state, eid, Id.Parent, false, faults)
  }
  toggle(state, eid, Id.PreviousParent, isLinked(state, eid), faults)
  recordParent(state, eid)
  toggle(state, eid, Id.Child, hasLinkedChild(state, eid), faults)
}
