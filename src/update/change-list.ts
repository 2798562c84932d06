import type { EntityId } from 'bitecs'
import { has, lowestBit } from '../components/catalog.js'
import { Stage } from '../components/ids.js'
import { createBitset, type Bitset } from '../memory/bitset.js'
import type { Storage } from '../memory/storage.js'
import type { MoveLog } from './move-log.js'

/** The entities whose LocalToWorld changed. */
export class ChangeList {
  readonly logs: MoveLog[] = []
  readonly #latest: Bitset
  #hasAny = false
  readonly #list: EntityId[] = []
  #isListStale = false
  /** The roots were written by a system called alone, so a lone `localToParentSystem` belongs to the same update. */
  #awaitsPropagation = false

  constructor(private readonly storage: Storage) {
    this.#latest = createBitset(storage.layout.ids)
  }

  /** Empties the list if `stages` begin a new update. */
  begin(stages: number): void {
    const writesRoots = has(stages, Stage.TrsToLocalToWorld)
    const writesChildren = has(stages, Stage.LocalToParent)
    if (!writesRoots && !writesChildren) return
    if (this.#hasAny && (writesRoots || !this.#awaitsPropagation)) {
      this.storage.extent.clear(this.#latest)
      this.#hasAny = false
      this.#isListStale = true
    }
    this.#awaitsPropagation = !writesChildren
  }

  /** Hands the Moved set to all that depend on it, and empties it. */
  publish(hasInverses: boolean): void {
    const { dirty, extent } = this.storage
    const moved = dirty[Stage.Moved]
    if (!extent.merge(this.#latest, moved)) return
    this.#hasAny = this.#isListStale = true
    if (hasInverses) extent.merge(dirty[Stage.WorldToLocal], moved)
    for (let index = 0; index < this.logs.length; index++) this.logs[index].addAll(moved)
    extent.clear(moved)
  }

  read(): readonly EntityId[] {
    const list = this.#list
    if (!this.#isListStale) return list
    const changed = this.#latest
    let length = 0
    for (let word = -1; (word = this.storage.extent.nextWord(word, changed)) >= 0;) {
      for (let bits = changed[word]; bits; bits &= bits - 1) list[length++] = (word << 5) + lowestBit(bits)
    }
    list.length = length
    this.#isListStale = false
    return list
  }
}
