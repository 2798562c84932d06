import type { EntityId } from 'bitecs'
import { has, lowestBit, withoutParent } from '../components/catalog.js'
import { Id, Stage } from '../components/ids.js'
import { isSystemWritten, type Plan } from '../components/plan.js'
import { WRITERS } from '../components/rules.js'
import { readTrueValue, type ReadingParts } from '../hierarchy/edits.js'
import { keepsLocalMatrixAsRoot } from '../hierarchy/reparent.js'
import { readValue } from '../memory/values.js'
import type { Inputs } from '../systems/factors.js'
import { createValueScratch, FORMULAS } from '../systems/formulas.js'

/** One entity's values as the next update will leave them, worked out by the systems' formulas and stored nowhere. */
export class CurrentValues implements Inputs {
  eid: EntityId = 0
  /** The linked parent, or 0. */
  parent: EntityId = 0
  /** Its components, less Parent and LocalToParent if it is an orphan. */
  mask = 0
  plan: Plan
  /** The matrix that places the entity: LocalToParent if it follows its parent, and otherwise LocalToWorld. */
  localId: Id = Id.LocalToWorld
  /** Reads a zero scale as 1, so that the entity still has axes to tell its rotation by. */
  unflattened = false
  /** Reads an interpolated entity where it is shown between steps, rather than where it truly is. */
  asShown = false

  private readonly scratch = createValueScratch()
  private parentValues: CurrentValues | undefined

  constructor(private readonly state: ReadingParts) {
    this.plan = state.plans.idle
  }

  focus(eid: EntityId, unflattened = false): this {
    const { state } = this
    const parent = state.parenting.linkedParent(eid)
    const orphan = state.parenting.isOrphan(eid)
    this.suppose(eid, orphan ? withoutParent(state.entities.mask[eid]) : state.entities.mask[eid], parent)
    if (orphan && keepsLocalMatrixAsRoot(state, eid)) this.localId = Id.LocalToParent
    this.unflattened = unflattened
    return this
  }

  /** The entity as it would be with other components or another parent. */
  suppose(eid: EntityId, mask: number, parent: EntityId): this {
    this.eid = eid
    this.parent = parent
    this.mask = mask
    this.plan = this.state.plans.under(eid, mask, parent)
    this.localId = this.followsParent ? Id.LocalToParent : Id.LocalToWorld
    this.unflattened = false
    return this
  }

  get followsParent(): boolean {
    return has(this.plan.stages, Stage.LocalToParent)
  }

  /** The factors of the local matrix, or 0 if that matrix is the user's. */
  get localReads(): number {
    return this.plan.reads[this.localId === Id.LocalToParent ? Stage.TrsToLocalToParent : Stage.TrsToLocalToWorld]
  }

  /** Whether the local matrix has this factor, and no system writes it. */
  isUsersFactor(id: Id): boolean {
    return has(this.localReads, id) && !isSystemWritten(this.plan, id)
  }

  /** The matrix in which the user keeps the entity's rotation, or nothing if Rotation holds it. */
  get usersRotationMatrix(): Id | undefined {
    if (!this.localReads) return this.localId
    return this.isUsersFactor(Id.CompositeRotation) ? Id.CompositeRotation : undefined
  }

  read(id: Id): Float64Array {
    const out = this.scratch[id]
    const writers = this.plan.stages & WRITERS[id]
    if (writers) {
      const stage = lowestBit(writers)
      FORMULAS[stage](out, this.plan.reads[stage], stage === Stage.ParentScaleInverse ? this.ofParent() : this)
      return out
    }
    if (this.asShown) readValue(this.state.storage, id, this.eid, out)
    else readTrueValue(this.state, id, this.eid, out)
    if (this.unflattened && (id === Id.Scale || id === Id.NonUniformScale)) {
      for (let axis = 0; axis < out.length; axis++) if (out[axis] === 0) out[axis] = 1
    }
    return out
  }

  private ofParent(): CurrentValues {
    this.parentValues ??= new CurrentValues(this.state)
    this.parentValues.asShown = this.asShown
    return this.parentValues.suppose(this.parent, this.state.entities.mask[this.parent], 0)
  }
}

const readers = new WeakMap<ReadingParts, CurrentValues>()

/** The world's one reader, which the next call points elsewhere. */
export function currentValues(state: ReadingParts, asShown = false): CurrentValues {
  if (!readers.has(state)) readers.set(state, new CurrentValues(state))
  const reader = readers.get(state)!
  reader.asShown = asShown
  return reader
}
