import type { EntityId } from 'bitecs'
import { createBitset, setBit, type Bitset } from '../memory/bitset.js'
import type { Storage } from '../memory/storage.js'
import type { Parts } from '../world/state.js'

/** Gathers the entities that move, over any number of updates, until its owner clears it. */
export class MoveLog {
  readonly bits: Bitset
  isEmpty = true
  private readonly storage: Storage

  constructor({ storage, changes }: Parts<'storage' | 'changes'>) {
    this.storage = storage
    changes.logs.push(this)
    this.bits = createBitset(storage.layout.ids)
  }

  add(eid: EntityId): void {
    setBit(this.bits, eid)
    this.isEmpty = false
  }

  addAll(moved: Bitset): void {
    if (this.storage.extent.merge(this.bits, moved)) this.isEmpty = false
  }

  clear(): void {
    if (!this.isEmpty) this.storage.extent.clear(this.bits)
    this.isEmpty = true
  }
}
