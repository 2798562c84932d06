import type { EntityId } from 'bitecs'
import type { Bitset } from './bitset.js'

const MAX_SPANS = 64
const BLOCK_SHIFT = 7
const WORDS_PER_BLOCK = 1 << (BLOCK_SHIFT - 5)

/** The parts of the id range that are in use. A frame's loops cover these, not the capacity or a past peak. */
export class Extent {
  /** The peak, in bitset words of 32 ids each. */
  words = 0
  /** The stretches in use, each as its first word and then its end. */
  #spans: number[] = []
  #isStale = false
  /** By block of 128 ids. */
  readonly #used: boolean[] = []
  readonly #mayBeEmpty = new Set<number>()

  /** One past the highest id that the peak covers. */
  get endId(): EntityId {
    return this.words * 32
  }

  get spans(): readonly number[] {
    if (this.#isStale) this.#findSpans()
    return this.#spans
  }

  include(eid: EntityId): void {
    const block = eid >> BLOCK_SHIFT
    if (this.#used[block]) return
    while (this.#used.length <= block) this.#used.push(false)
    this.#used[block] = true
    this.#isStale = true
    this.words = this.#used.length * WORDS_PER_BLOCK
  }

  /** Call when the entity has lost its last component. */
  noteEmptied(eid: EntityId): void {
    this.#mayBeEmpty.add(eid >> BLOCK_SHIFT)
  }

  /** Drops the blocks in which no entity has a component. Call it when no work is left in them. */
  trim(mask: Int32Array): void {
    if (this.#mayBeEmpty.size === 0) return
    for (const block of this.#mayBeEmpty) {
      if (mask.subarray(block << BLOCK_SHIFT, (block + 1) << BLOCK_SHIFT).some(Boolean)) continue
      this.#used[block] = false
      this.#isStale = true
    }
    this.#mayBeEmpty.clear()
  }

  /** The first word of `set` past `after` that is not 0, or −1. */
  nextWord(after: number, set: Bitset): number {
    const { spans } = this
    for (let at = 0; at < spans.length; at += 2) {
      for (let word = Math.max(spans[at], after + 1), end = spans[at + 1]; word < end; word++)
        if (set[word]) return word
    }
    return -1
  }

  clear(set: Bitset): void {
    const { spans } = this
    for (let at = 0; at < spans.length; at += 2) set.fill(0, spans[at], spans[at + 1])
  }

  /** Returns whether `source` held anything. */
  merge(target: Bitset, source: Bitset): boolean {
    const { spans } = this
    let any = 0
    for (let at = 0; at < spans.length; at += 2) {
      for (let word = spans[at], end = spans[at + 1]; word < end; word++) {
        target[word] |= source[word]
        any |= source[word]
      }
    }
    return any !== 0
  }

  #findSpans(): void {
    const { words } = this
    const used = this.#used
    const edges = [...used, false].flatMap((isUsed, block) =>
      isUsed === Boolean(used[block - 1]) ? [] : [block * WORDS_PER_BLOCK],
    )
    // Many short spans would cost more to step through than their gaps, and threads could not share them.
    this.#spans = edges.length > 2 * MAX_SPANS ? [0, words] : edges
    this.#isStale = false
  }
}
