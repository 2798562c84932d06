import type { EntityId } from 'bitecs'
import type { Bitset } from './bitset.js'

/** The part of the id range that is in use. Loops over bitsets cover this, not the whole capacity. */
export class Extent {
  /** In bitset words, of 32 ids each. */
  words = 0

  include(eid: EntityId): void {
    this.words = Math.max(this.words, (eid >> 5) + 1)
  }

  clear(set: Bitset): void {
    set.fill(0, 0, this.words)
  }

  /** Returns whether `source` held anything. */
  merge(target: Bitset, source: Bitset): boolean {
    let any = false
    for (let word = 0; word < this.words; word++) {
      if (source[word] === 0) continue
      target[word] |= source[word]
      any = true
    }
    return any
  }
}
