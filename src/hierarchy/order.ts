// The flat, parents-first list of linked entities. An edit moves one subtree to the end and leaves holes behind.
import type { EntityId } from 'bitecs'
import { clearBit, hasBit, setBit, takeNext } from '../memory/bitset.js'
import { Id } from '../components/ids.js'
import { mark } from './pending-edits.js'
import type { TransformState } from '../world/state.js'

// In `slotOf`, beside real slots from 1 up.
const NO_SLOT = 0
const ON_PATH = -1
const IN_OR_UNDER_CYCLE = -2

/** Takes an entity and its descendants out of the order, to be placed again. */
export function evict(state: TransformState, top: EntityId): void {
  const { slotOf, stack, firstChild, nextSibling } = state
  let depth = 0
  vacate(state, top)
  for (let eid = top; eid; eid = depth > 0 ? stack[--depth] : 0) {
    for (let child = firstChild[eid]; child; child = nextSibling[child]) {
      if (slotOf[child] === NO_SLOT) continue
      vacate(state, child)
      stack[depth++] = child
    }
  }
}

function vacate(state: TransformState, eid: EntityId): void {
  const slot = state.slotOf[eid]
  // It may have missed changes while the cycle held it still.
  if (slot === IN_OR_UNDER_CYCLE) mark(state, eid)
  if (slot > 0) {
    state.storage.order[slot] = 0
    state.orderHoles++
  }
  state.slotOf[eid] = NO_SLOT
  setBit(state.unplaced, eid)
}

function startOver(state: TransformState): void {
  for (let slot = 1; slot < state.orderLength; slot++) {
    const eid = state.storage.order[slot]
    if (eid) vacate(state, eid)
  }
  state.orderLength = 1
  state.orderHoles = 0
  state.orderEpoch++
}

/** Places an entity after its unplaced ancestors. Returns the members of a cycle, if this is what found it. */
function place(state: TransformState, start: EntityId): EntityId[] | undefined {
  const { slotOf, stack, unplaced } = state
  const { order, parentOf } = state.storage
  // PreviousParent is watched on exactly the linked entities, and unlike their plans, that set is in the cache.
  const linked = state.storage.watched[Id.PreviousParent]
  let depth = 0
  let above = start
  while (hasBit(linked, above) && (depth === 0 || hasBit(unplaced, above))) {
    clearBit(unplaced, above)
    slotOf[above] = ON_PATH
    stack[depth++] = above
    above = parentOf[above]
  }
  const cycle = slotOf[above] === ON_PATH ? [...stack.subarray(stack.indexOf(above), depth)] : undefined
  const isStuck = slotOf[above] < 0
  while (depth > 0) {
    const eid = stack[--depth]
    slotOf[eid] = isStuck ? IN_OR_UNDER_CYCLE : state.orderLength
    if (!isStuck) order[state.orderLength++] = eid
  }
  return cycle
}

/** Places every evicted entity, by rising id as far as parents allow, which walks memory in order. */
export function placeEvicted(state: TransformState, newCycles: EntityId[][]): void {
  // Each hole was paid for by an edit, so closing them all costs a constant per edit.
  if (state.orderHoles > 64 + state.orderLength / 5) startOver(state)
  for (let eid = 0; (eid = takeNext(state.unplaced, eid, state.words));) {
    const cycle = place(state, eid)
    if (cycle) newCycles.push(cycle)
  }
}
