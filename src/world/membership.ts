// Mirrors in a bit mask which components each entity has, because kernels cannot ask bitECS.
import { hasComponent, removeComponent, type EntityId } from 'bitecs'
import { observeRoster } from '../ecs/internals.js'
import { clearBit } from '../memory/bitset.js'
import { BOOKKEEPING_MASK, has } from '../components/catalog.js'
import { capacityError, fitsCapacity } from '../ecs/entities.js'
import { Id } from '../components/ids.js'
import { mark, touch } from '../hierarchy/pending-edits.js'
import type { TransformState } from './state.js'
import { resetValue } from '../memory/values.js'
import { disown, disownIfRemoved, noticeParent, reviewChildren } from '../hierarchy/parenting.js'
import { reviewBookkeeping } from '../hierarchy/reconcile.js'

function added(state: TransformState, id: Id, eid: EntityId): void {
  if (!fitsCapacity(state, eid)) {
    removeComponent(state.world, eid, state.byId[id])
    throw capacityError(state, eid)
  }
  if (id === Id.LocalToWorld) disownIfRemoved(state, eid)
  state.mask[eid] |= 1 << id
  resetValue(state.storage, id, eid)
  if (has(BOOKKEEPING_MASK, id)) return reviewBookkeeping(state, eid, id)
  touch(state, eid)
  mark(state, eid)
  if (id === Id.Parent) state.newChildren.push(eid)
  if (id === Id.LocalToWorld) reviewChildren(state, eid)
}

function removed(state: TransformState, id: Id, eid: EntityId): void {
  state.mask[eid] &= ~(1 << id)
  if (has(BOOKKEEPING_MASK, id)) return reviewBookkeeping(state, eid, id)
  if (id === Id.LocalToWorld) {
    clearBit(state.known, eid)
    clearBit(state.backedUp, eid)
    reviewChildren(state, eid)
    // Inside removeEntity, bitECS still has the component on record.
    if (state.firstChild[eid] && hasComponent(state.world, eid, state.byId[id])) disown(state, eid)
  }
  touch(state, eid)
  if (id === Id.Parent) noticeParent(state, eid)
}

export function observeMembership(state: TransformState, id: Id): void {
  const { mask } = state
  const stop = observeRoster(state.world, state.byId[id], {
    has: (eid) => has(mask[eid], id),
    added: (eid) => added(state, id, eid),
    removed: (eid) => removed(state, id, eid),
  })
  state.cleanups.add(stop)
}
