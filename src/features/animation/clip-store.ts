import { show } from '../../errors/errors.js'
import type { Arena } from '../../memory/arena.js'
import { bakedBytes, planBlocks, writeBlocks, type BakedBlock } from './bake.js'
import { checkClip, type Clip } from './clip.js'

export interface StoredClip {
  readonly clip: Clip
  readonly blocks: readonly BakedBlock[]
  readonly address: number
  users: number
}

/** Checked once, whichever worlds play it. */
const plans = new WeakMap<Clip, readonly BakedBlock[]>()

/** One copy of each clip's keys in a world's memory, for as long as a rig has it bound. */
export class ClipStore {
  private readonly stored = new Map<Clip, StoredClip>()

  constructor(private readonly arena: Arena) {}

  acquire(clip: Clip): StoredClip {
    let stored = this.stored.get(clip)
    if (!stored) {
      const blocks = plans.get(clip) ?? planBlocks(checkClip(clip))
      plans.set(clip, blocks)
      const address = this.arena.allocate(bakedBytes(blocks), `clip ${show(clip.name)}`)
      writeBlocks(blocks, this.arena.buffer, address)
      this.stored.set(clip, (stored = { clip, blocks, address, users: 0 }))
    }
    stored.users++
    return stored
  }

  release(stored: StoredClip): void {
    if (--stored.users > 0) return
    this.stored.delete(stored.clip)
    this.arena.free(stored.address, bakedBytes(stored.blocks))
  }
}
