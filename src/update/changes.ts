import type { EntityId, World } from 'bitecs'
import { mergeInto, type Bitset } from '../memory/bitset.js'
import { has, lowestBit } from '../components/catalog.js'
import { requireEntity } from '../ecs/entities.js'
import { Stage } from '../components/ids.js'
import { mark } from '../hierarchy/pending-edits.js'
import { createBitset, stateOf, type TransformState } from '../world/state.js'

/** Empties the list if `stages` begin a new update. */
export function startChangeList(state: TransformState, stages: number): void {
  const writesRoots = has(stages, Stage.TrsToLocalToWorld)
  const writesChildren = has(stages, Stage.LocalToParent)
  if (!writesRoots && !writesChildren) return
  if (state.anyChanged && (writesRoots || !state.awaitsPropagation)) {
    state.changed.fill(0, 0, state.words)
    state.anyChanged = false
    state.changedListIsStale = true
  }
  state.awaitsPropagation = !writesChildren
}

/** Hands the Moved set to all that depend on it, and empties it. */
export function publishMoves(state: TransformState): void {
  const { changed, moveLogs, words } = state
  const { dirty } = state.storage
  const moved = dirty[Stage.Moved]
  if (!mergeInto(changed, moved, words)) return
  state.anyChanged = state.changedListIsStale = true
  if (has(state.stagesInUse, Stage.WorldToLocal)) mergeInto(dirty[Stage.WorldToLocal], moved, words)
  for (let index = 0; index < moveLogs.length; index++) mergeInto(moveLogs[index], moved, words)
  moved.fill(0, 0, words)
}

/** A set that gathers every entity that moves, over any number of updates, until its owner clears it. */
export function openMoveLog(state: TransformState): Bitset {
  const log = createBitset(state)
  state.moveLogs.push(log)
  return log
}

/**
 * The entities whose `LocalToWorld` is new or different since the update before the last, by rising id.
 * Reading does not consume the list. The array is reused, so copy it to keep it past the next update.
 */
export function getChangedEntities(world: World): readonly EntityId[] {
  const state = stateOf(world)
  const { changed, changedList, words } = state
  if (!state.changedListIsStale) return changedList
  let length = 0
  for (let word = 0; word < words; word++) {
    for (let bits = changed[word]; bits; bits &= bits - 1) changedList[length++] = (word << 5) + lowestBit(bits)
  }
  changedList.length = length
  state.changedListIsStale = false
  return changedList
}

/**
 * Under `'manual'` change detection, reports a raw write to any of the entity's components, `Parent` included.
 * `set`, the helpers, and adding or removing a component do so by themselves.
 */
export function markChanged(world: World, eid: EntityId): void {
  const state = stateOf(world)
  requireEntity(state, eid)
  mark(state, eid)
}
