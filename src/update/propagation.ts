// Chooses which parts of the update order to propagate: just the blocks that changes reach, or all that is left.
import { hasBit, setBit, type Bitset } from '../memory/bitset.js'
import { lowestBit } from '../components/catalog.js'
import { Bits, Stage } from '../components/ids.js'
import type { Loops, TransformState } from '../world/state.js'

const MOVED = Bits.Dirty + Stage.Moved
const BLOCK_SHIFT = 5

/** Following links costs about twice as much per entity as a sweep, so it stops after a sixteenth of the order. */
const FOLLOWED_SHIFT = 4

/** Sets in `target` the children of every entity in `parents`. */
export function dirtyChildren(state: TransformState, parents: Bitset, target: Bitset): void {
  const { firstChild, nextSibling, words } = state
  for (let word = 0; word < words; word++) {
    for (let bits = parents[word]; bits; bits &= bits - 1) {
      for (let child = firstChild[(word << 5) + lowestBit(bits)]; child; child = nextSibling[child])
        setBit(target, child)
    }
  }
}

/** Queues the blocks, from `firstBlock` on, that hold the entity's children. Returns what is left of the budget. */
function queueChildren(state: TransformState, parent: number, firstBlock: number, budget: number): number {
  const { nextSibling, slotOf, queue } = state
  for (let child = state.firstChild[parent]; child && budget >= 0; child = nextSibling[child], budget--) {
    const block = slotOf[child] >> BLOCK_SHIFT
    if (block >= firstBlock) setBit(queue, block)
  }
  return budget
}

function queueFirstChanges(state: TransformState, budget: number): number {
  const { slotOf, queue, words } = state
  const dirty = state.storage.dirty[Stage.LocalToParent]
  const moved = state.storage.dirty[Stage.Moved]
  for (let word = 0; word < words; word++) {
    if ((dirty[word] | moved[word]) === 0) continue
    for (let bits = dirty[word]; bits; bits &= bits - 1, budget--) {
      const slot = slotOf[(word << 5) + lowestBit(bits)]
      if (slot > 0) setBit(queue, slot >> BLOCK_SHIFT)
    }
    for (let bits = moved[word]; bits; bits &= bits - 1) {
      budget = queueChildren(state, (word << 5) + lowestBit(bits), 0, budget - 1)
    }
    if (budget < 0) break
  }
  return budget
}

/** Propagates along the links for as long as that pays. Returns the first slot that it has not settled. */
function followChanges(state: TransformState, queueWords: number): number {
  const { queue, orderLength } = state
  const { order } = state.storage
  const moved = state.storage.dirty[Stage.Moved]
  let budget = queueFirstChanges(state, orderLength >> FOLLOWED_SHIFT)
  if (budget < 0) return 1
  for (let word = 0; word < queueWords; word++) {
    while (queue[word]) {
      const block = (word << 5) + lowestBit(queue[word])
      queue[word] &= queue[word] - 1
      const end = Math.min((block + 1) << BLOCK_SHIFT, orderLength)
      state.backend.propagate(block << BLOCK_SHIFT, end, MOVED)
      for (let slot = block << BLOCK_SHIFT; slot < end; slot++) {
        if (hasBit(moved, order[slot])) budget = queueChildren(state, order[slot], block + 1, budget)
      }
      budget -= 4
      if (budget < 0) return end
    }
  }
  return orderLength
}

export function propagateChanges(state: TransformState, loops: Loops): void {
  const queueWords = (state.orderLength >> (BLOCK_SHIFT + 5)) + 1
  const rest = followChanges(state, queueWords)
  if (rest < state.orderLength) {
    state.queue.fill(0, 0, queueWords)
    loops.propagate(rest, state.orderLength, MOVED)
  }
  state.storage.dirty[Stage.LocalToParent].fill(0, 0, state.words)
}
