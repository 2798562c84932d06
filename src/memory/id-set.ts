import type { EntityId } from 'bitecs'
import { lowestBit } from '../components/catalog.js'
import { clearBit, createBitset, findNextBit, hasBit, setBit, type Bitset } from './bitset.js'

/** A set of entity ids that is emptied in rising order, at a cost that follows its size rather than the world's. */
export class IdSet {
  size = 0
  readonly #bits: Bitset
  /** One bit per word of `bits` that may hold an id. */
  readonly #usedWords: Bitset

  constructor(ids: number) {
    this.#bits = createBitset(ids)
    this.#usedWords = createBitset(this.#bits.length)
  }

  has(eid: EntityId): boolean {
    return hasBit(this.#bits, eid)
  }

  add(eid: EntityId): void {
    if (this.has(eid)) return
    setBit(this.#bits, eid)
    setBit(this.#usedWords, eid >> 5)
    this.size++
  }

  delete(eid: EntityId): void {
    if (!this.has(eid)) return
    clearBit(this.#bits, eid)
    if (this.#bits[eid >> 5] === 0) clearBit(this.#usedWords, eid >> 5)
    this.size--
  }

  /** Deletes and returns the lowest id above `after`, or 0 (which is no entity's id) if there is none. */
  takeNext(after: EntityId): EntityId {
    if (this.size === 0) return 0
    let word = (after + 1) >> 5
    let bits = word < this.#bits.length ? this.#bits[word] & (-1 << (after + 1)) : 0
    if (bits === 0) {
      word = findNextBit(this.#usedWords, word, this.#usedWords.length)
      if (word === 0) return 0
      bits = this.#bits[word]
    }
    const eid = (word << 5) + lowestBit(bits)
    this.delete(eid)
    return eid
  }
}
