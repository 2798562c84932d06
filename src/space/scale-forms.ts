// Remembers which scale components the user gave an entity, while `keepWorld` has put others in their place.
import type { EntityId } from 'bitecs'
import { has, idsIn, NAMES } from '../components/catalog.js'
import { Id, Stage } from '../components/ids.js'
import { RULES } from '../components/rules.js'
import type { TransformWarning } from '../components/types.js'
import type { Clones } from '../hierarchy/clone.js'
import { readTrueValue, type ReadingParts } from '../hierarchy/edits.js'
import { newMatrix } from '../maths/scratch.js'
import { copyValue } from '../memory/values.js'
import { defineFeature, type Feature } from '../world/features.js'

export const SCALE_PARTS: number = RULES[Stage.CompositeScale].inputs | (1 << Id.CompositeScale)

export interface ScaleForm {
  /** The user's components among `SCALE_PARTS`. */
  readonly mask: number
  /** What each held when the entity last had it. */
  readonly values: ReadonlyMap<Id, Float64Array>
}

interface Entry extends ScaleForm {
  /** The components that the entity was last left with, and what the arrays of the others held then. */
  readonly standIns: number
  readonly leftovers: ReadonlyMap<Id, Float64Array>
}

class ScaleForms implements Feature {
  /** An entry outlives the entity's return to its form, as a rollback may undo that. */
  private readonly entries = new Map<EntityId, Entry>()
  private isSwapping = false

  constructor(private readonly parts: ReadingParts) {}

  usersForm(eid: EntityId): ScaleForm {
    const present = this.parts.entities.mask[eid] & SCALE_PARTS
    const { mask = present, values: kept = [] } = this.entries.get(eid) ?? {}
    const values = new Map(kept)
    for (const id of idsIn(mask & present)) values.set(id, readTrueValue(this.parts, id, eid, newMatrix()))
    return { mask, values }
  }

  /** Runs an edit of the entities' scale components that is not the user's choice. It must run no code of theirs. */
  swap<Result>(eids: readonly EntityId[], edit: () => Result): Result {
    const forms = eids.map((eid) => this.usersForm(eid))
    this.isSwapping = true
    try {
      return edit()
    } finally {
      this.isSwapping = false
      eids.forEach((eid, index) => this.record(eid, forms[index]))
    }
  }

  isKnown(eid: EntityId): boolean {
    return this.entries.has(eid)
  }

  componentsChanged(eid: EntityId): void {
    if (this.isSwapping || this.entries.size === 0) return
    if (this.entries.get(eid)?.standIns !== (this.parts.entities.mask[eid] & SCALE_PARTS)) this.entries.delete(eid)
  }

  /** Once the user sets a stand-in, it is their choice, and the old form is forgotten. */
  written(eid: EntityId, id: Id): void {
    if (this.isSwapping || !has(SCALE_PARTS, id)) return
    const entry = this.entries.get(eid)
    if (entry && !has(entry.mask, id)) this.entries.delete(eid)
  }

  removed(eid: EntityId): void {
    this.entries.delete(eid)
  }

  cloned(clones: Clones): void {
    for (const [source, clone] of clones) if (this.entries.has(source)) this.record(clone, this.usersForm(source), true)
  }

  validate(findings: TransformWarning[]): void {
    for (const [eid, { leftovers, standIns }] of this.entries) {
      for (const [id, value] of leftovers) {
        if (copyValue(this.parts.storage, id, eid).every((each, at) => Object.is(each, value[at]))) continue
        const standIn = NAMES[has(standIns, Id.NonUniformScale) ? Id.NonUniformScale : Id.CompositeScale]
        const problem = `has a write to ${NAMES[id]}, which keepWorld has replaced by ${standIn} for now`
        findings.push({ code: 'replaced-scale', message: `Entity ${eid} ${problem}. Write that.`, entities: [eid] })
      }
    }
  }

  private record(eid: EntityId, form: ScaleForm, isKnown = this.entries.has(eid)): void {
    const standIns = this.parts.entities.mask[eid] & SCALE_PARTS
    if (standIns === form.mask && !isKnown) return
    const leftovers = new Map(idsIn(form.mask & ~standIns).map((id) => [id, copyValue(this.parts.storage, id, eid)]))
    this.entries.set(eid, { ...form, standIns, leftovers })
  }
}

export const scaleFormsOf = /* @__PURE__ */ defineFeature('scale forms', (state) => new ScaleForms(state))
