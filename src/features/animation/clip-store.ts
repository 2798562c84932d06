import { show } from '../../errors/errors.js'
import type { Owner } from '../../memory/owner.js'
import { writeBlocks } from './bake.js'
import { checkClip, type Clip, type ClipEvent } from './clip.js'
import { bakedBytes, planBlocks, type PlannedBlock } from './plan-blocks.js'
import { refine } from './refine.js'

interface Plan {
  readonly blocks: readonly PlannedBlock[]
  /** Checked, and in order. */
  readonly events: readonly ClipEvent[]
}

export interface StoredClip extends Plan {
  readonly clip: Clip
  readonly address: number
  readonly owner: Owner
}

/** Checked once, whichever worlds play it. */
const plans = new WeakMap<Clip, Plan>()

/** One copy of each clip's keys in a world's memory, for as long as a rig has it bound. */
export class ClipStore {
  private readonly stored = new Map<Clip, StoredClip>()

  constructor(private readonly owner: Owner) {}

  acquire(clip: Clip, holder: Owner): StoredClip {
    const stored = this.stored.get(clip) ?? this.store(clip)
    holder.hold(stored.owner)
    return stored
  }

  private planOf(clip: Clip, purpose: string): Plan {
    if (plans.has(clip)) return plans.get(clip)!
    const checked = checkClip(clip, true)
    const blocks = planBlocks(checked)
    // Refining is the slow part, and only adds rows.
    this.owner.arena.requireFit(bakedBytes(blocks), purpose)
    const plan = { blocks: blocks.map(refine), events: checked.events ?? [] }
    plans.set(clip, plan)
    return plan
  }

  private store(clip: Clip): StoredClip {
    const purpose = `clip ${show(clip.name)}`
    const { blocks, events } = this.planOf(clip, purpose)
    return this.owner.build((owner) => {
      const address = owner.allocate(bakedBytes(blocks), purpose)
      writeBlocks(blocks, owner.arena.buffer, address)
      const stored = { clip, blocks, events, address, owner }
      this.stored.set(clip, stored)
      owner.onRelease(() => this.stored.delete(clip))
      return stored
    })
  }
}
