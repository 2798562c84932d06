import { show } from '../../errors/errors.js'
import type { Owner } from '../../memory/owner.js'
import { bakedBytes, planBlocks, writeBlocks, type BakedBlock } from './bake.js'
import { checkClip, type Clip } from './clip.js'

export interface StoredClip {
  readonly clip: Clip
  readonly blocks: readonly BakedBlock[]
  readonly address: number
  readonly owner: Owner
}

/** Checked once, whichever worlds play it. */
const plans = new WeakMap<Clip, readonly BakedBlock[]>()

/** One copy of each clip's keys in a world's memory, for as long as a rig has it bound. */
export class ClipStore {
  private readonly stored = new Map<Clip, StoredClip>()

  constructor(private readonly owner: Owner) {}

  acquire(clip: Clip, holder: Owner): StoredClip {
    const stored = this.stored.get(clip) ?? this.store(clip)
    holder.hold(stored.owner)
    return stored
  }

  private store(clip: Clip): StoredClip {
    const blocks = plans.get(clip) ?? planBlocks(checkClip(clip))
    plans.set(clip, blocks)
    return this.owner.build((owner) => {
      const address = owner.allocate(bakedBytes(blocks), `clip ${show(clip.name)}`)
      writeBlocks(blocks, owner.arena.buffer, address)
      const stored = { clip, blocks, address, owner }
      this.stored.set(clip, stored)
      owner.onRelease(() => this.stored.delete(clip))
      return stored
    })
  }
}
