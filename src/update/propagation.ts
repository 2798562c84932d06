import { lowestBit } from '../components/catalog.js'
import { Bits, Stage } from '../components/ids.js'
import { createBitset, hasBit, setBit, type Bitset } from '../memory/bitset.js'
import type { Parts } from '../world/state.js'
import type { Loops } from './backend.js'

const MOVED = Bits.Dirty + Stage.Moved
const BLOCK_SHIFT = 5

/** Following the tree costs about twice as much per entity as a sweep, so it stops after a sixteenth of the order. */
const FOLLOWED_SHIFT = 4
/** What propagating one block counts for, in entities followed. */
const BLOCK_COST = 4

/** Chooses which parts of the update order to propagate: just the blocks that changes reach, or all that is left. */
export class Propagation {
  /** One bit per block of 32 slots that is waiting to be propagated. */
  readonly #queue: Bitset

  constructor(private readonly parts: Parts<'storage' | 'tree' | 'order' | 'backend'>) {
    this.#queue = createBitset(parts.storage.layout.ids)
  }

  run(loops: Loops): void {
    const { order, storage } = this.parts
    const queueWords = (order.length >> (BLOCK_SHIFT + 5)) + 1
    const rest = this.#followChanges(queueWords)
    if (rest < order.length) {
      this.#queue.fill(0, 0, queueWords)
      loops.propagate(rest, order.length, MOVED)
    }
    storage.extent.clear(storage.dirty[Stage.LocalToParent])
  }

  /** Sets in `target` the children of every entity in `parents`. */
  dirtyChildren(parents: Bitset, target: Bitset): void {
    const { firstChild, nextSibling } = this.parts.tree
    const { extent } = this.parts.storage
    for (let word = -1; (word = extent.nextWord(word, parents)) >= 0;) {
      for (let bits = parents[word]; bits; bits &= bits - 1) {
        for (let child = firstChild[(word << 5) + lowestBit(bits)]; child; child = nextSibling[child])
          setBit(target, child)
      }
    }
  }

  /** Queues the blocks, from `firstBlock` on, that hold the entity's children. Returns what is left of the budget. */
  #queueChildren(parent: number, firstBlock: number, budget: number): number {
    const { firstChild, nextSibling } = this.parts.tree
    const { slotOf } = this.parts.order
    for (let child = firstChild[parent]; child && budget >= 0; child = nextSibling[child], budget--) {
      const block = slotOf[child] >> BLOCK_SHIFT
      if (block >= firstBlock) setBit(this.#queue, block)
    }
    return budget
  }

  #queueFirstChanges(budget: number): number {
    const { storage, order } = this.parts
    const dirty = storage.dirty[Stage.LocalToParent]
    const moved = storage.dirty[Stage.Moved]
    for (let word = -1; budget >= 0 && (word = storage.extent.nextWord(word, dirty)) >= 0;) {
      for (let bits = dirty[word]; bits; bits &= bits - 1, budget--) {
        const slot = order.slotOf[(word << 5) + lowestBit(bits)]
        if (slot > 0) setBit(this.#queue, slot >> BLOCK_SHIFT)
      }
    }
    for (let word = -1; budget >= 0 && (word = storage.extent.nextWord(word, moved)) >= 0;) {
      for (let bits = moved[word]; bits; bits &= bits - 1) {
        budget = this.#queueChildren((word << 5) + lowestBit(bits), 0, budget - 1)
      }
    }
    return budget
  }

  /** Propagates down the tree for as long as that pays. Returns the first slot that it has not settled. */
  #followChanges(queueWords: number): number {
    const queue = this.#queue
    const { entities, length } = this.parts.order
    const moved = this.parts.storage.dirty[Stage.Moved]
    let budget = this.#queueFirstChanges(length >> FOLLOWED_SHIFT)
    if (budget < 0) return 1
    for (let word = 0; word < queueWords; word++) {
      while (queue[word]) {
        const block = (word << 5) + lowestBit(queue[word])
        queue[word] &= queue[word] - 1
        const end = Math.min((block + 1) << BLOCK_SHIFT, length)
        this.parts.backend.propagate(block << BLOCK_SHIFT, end, MOVED)
        for (let slot = block << BLOCK_SHIFT; slot < end; slot++) {
          if (hasBit(moved, entities[slot])) budget = this.#queueChildren(entities[slot], block + 1, budget)
        }
        budget -= BLOCK_COST
        if (budget < 0) return end
      }
    }
    return length
  }
}
