import type { EntityId } from 'bitecs'
import type { Id } from '../../components/ids.js'
import type { Clones } from '../../hierarchy/clone.js'
import type { EditingParts } from '../../hierarchy/edits.js'
import { writeValue } from '../../memory/values.js'
import { defineFeature, type Feature } from '../../world/features.js'
import { Interpolated } from './interpolated.js'

/** One world's interpolated entities. */
export class MotionRegistry implements Feature {
  readonly all: Interpolated[] = []
  isStepping = false
  private readonly indexOf = new Map<EntityId, number>()

  constructor(private readonly parts: EditingParts) {}

  find(eid: EntityId): Interpolated | undefined {
    const index = this.indexOf.get(eid)
    return index === undefined ? undefined : this.all[index]
  }

  add(eid: EntityId): void {
    if (!this.indexOf.has(eid)) this.indexOf.set(eid, this.all.push(new Interpolated(this.parts, eid)) - 1)
  }

  removed(eid: EntityId): void {
    const index = this.indexOf.get(eid)
    if (index === undefined) return
    const last = this.all.pop()!
    if (last.eid !== eid) this.indexOf.set((this.all[index] = last).eid, index)
    this.indexOf.delete(eid)
  }

  /** A comparison would miss the fields that were given the very value that is shown. */
  written(eid: EntityId, id: Id): void {
    if (!this.isStepping) this.find(eid)?.historyOf(id)?.restart()
  }

  /** A clone starts where its source truly is, not where it is shown. */
  cloned(clones: Clones): void {
    for (const [source, clone] of clones) {
      const original = this.find(source)
      if (!original) continue
      if (!this.isStepping) {
        original.takeInWrites()
        for (const { id, after } of original.histories) writeValue(this.parts.storage, id, clone, after)
      }
      this.add(clone)
    }
  }
}

export const motionOf = defineFeature('motion', (state) => new MotionRegistry(state))
