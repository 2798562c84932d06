import type { EntityId } from 'bitecs'
import { eulerOrderOf, has, lowestBit, toMask } from '../../components/catalog.js'
import { Id } from '../../components/ids.js'
import { eulerOwnerOf, eulerStageOf } from '../../components/rules.js'
import type { TransformWarning } from '../../components/types.js'
import type { Clones } from '../../hierarchy/clone.js'
import type { EditingParts } from '../../hierarchy/edits.js'
import { eulerToQuaternion } from '../../maths/euler.js'
import { newVector } from '../../maths/scratch.js'
import { parentValues } from '../../memory/storage.js'
import { readValue } from '../../memory/values.js'
import { defineFeature, type Feature } from '../../world/features.js'
import { History, ScaleHistory, type HistoryParts } from './history.js'
import { PackedSet } from './packed-set.js'
import { EulerHistory, QuaternionHistory } from './rotations.js'

const LINEAR = toMask([Id.Translation, Id.Scale, Id.NonUniformScale])

const angles = newVector()
const single: EntityId[] = [0]

/** A list of one that lasts until the next call. */
function only(eid: EntityId): readonly EntityId[] {
  single[0] = eid
  return single
}

/** Those of an entity's components that place it. */
function blendedIn(mask: number): number {
  const ownerOf = (id: Id): number => (has(mask, id) ? 1 << (eulerOwnerOf(mask, id) || id) : 0)
  return (mask & LINEAR) | ownerOf(Id.Rotation) | ownerOf(Id.PostRotation)
}

function newHistory(parts: HistoryParts, id: Id): History {
  if (id === Id.Translation) return new History(parts, id)
  if (has(LINEAR, id)) return new ScaleHistory(parts, id)
  return id < Id.RotationEulerXYZ ? new QuaternionHistory(parts, id) : new EulerHistory(parts, id)
}

/** One world's interpolated entities. */
export class MotionRegistry implements Feature {
  isStepping = false
  private readonly all: PackedSet
  /** One for each component that has been in use. */
  private readonly histories: History[] = []
  /** Those that are not to be shown moving through the step that is under way. */
  private readonly skipping: EntityId[] = []
  // By entity, as last seen.
  private readonly masks: Int32Array
  private readonly parents: Int32Array
  private readonly parentGenerations: Uint32Array

  constructor(private readonly parts: EditingParts & HistoryParts) {
    const { ids } = parts.storage.layout
    this.all = new PackedSet(ids)
    this.masks = new Int32Array(ids)
    this.parents = new Int32Array(ids)
    this.parentGenerations = new Uint32Array(ids)
    parts.features.motion = this
  }

  has(eid: EntityId): boolean {
    return this.all.has(eid)
  }

  isBlending(eid: EntityId): boolean {
    return !this.isStepping && (eid ? this.all.has(eid) : this.all.eids.length > 0)
  }

  add(eid: EntityId): void {
    if (this.all.has(eid)) return
    this.all.add(eid)
    this.followStructure(only(eid))
    this.skip(eid)
  }

  /** With its true values put back. */
  remove(eid: EntityId): void {
    this.takeInWrites(eid)
    if (!this.isStepping) for (const history of this.historiesOf(eid)) history.restore(only(eid))
    this.removed(eid)
  }

  skip(eid: EntityId): void {
    if (this.isStepping) this.skipping.push(eid)
    else for (let at = 0; at < this.histories.length; at++) this.histories[at].settle(only(eid))
  }

  /** Moves the recorded steps. The caller moves the component. */
  shift(eid: EntityId, by: Float64Array): void {
    this.takeInWrites(eid)
    this.historyOf(Id.Translation, eid)?.shift(eid, by)
  }

  beginStep(): void {
    this.followStructure(this.all.eids)
    for (let at = 0; at < this.histories.length; at++) {
      const history = this.histories[at]
      history.takeInWrites(history.members.eids)
      history.restore(history.members.eids)
      history.settle(history.members.eids)
    }
    this.isStepping = true
  }

  endStep(): void {
    const { histories, skipping } = this
    this.followStructure(this.all.eids)
    this.isStepping = false
    for (let at = 0; at < histories.length; at++) histories[at].record(histories[at].members.eids)
    while (skipping.length > 0) this.skip(skipping.pop()!)
  }

  show(share: Float64Array): void {
    this.followStructure(this.all.eids)
    for (let at = 0; at < this.histories.length; at++) {
      const history = this.histories[at]
      history.takeInWrites(history.members.eids)
      history.show(share)
    }
  }

  removed(eid: EntityId): void {
    if (!this.all.has(eid)) return
    this.all.delete(eid)
    for (let at = 0; at < this.histories.length; at++) this.histories[at].members.delete(eid)
    this.masks[eid] = 0
  }

  /** A step's changes wait for its end, so that a new component is not blended from identity. */
  componentsChanged(eid: EntityId): void {
    if (!this.isStepping && this.all.has(eid)) this.setComponents(eid, this.parts.entities.mask[eid])
  }

  correct(eid: EntityId, id: Id, value: Float64Array): void {
    if (this.isStepping || !this.all.has(eid)) return
    const { entities, plans, storage } = this.parts
    const owner = eulerOwnerOf(entities.mask[eid], id)
    if (!owner) return this.historyOf(id, eid)?.correct(eid, value)
    if (has(plans.blockedStages(eid, entities.mask[eid]), eulerStageOf(id))) return
    this.historyOf(owner, eid)?.correct(eid, readValue(storage, owner, eid, angles))
    eulerToQuaternion(value, angles, eulerOrderOf(owner))
  }

  /** A comparison would miss the fields that were given the very value that is shown. */
  written(eid: EntityId, id: Id): void {
    if (!this.isStepping) this.historyOf(id, eid)?.restart(only(eid))
  }

  cloned(clones: Clones): void {
    for (const [source, clone] of clones) if (this.all.has(source)) this.add(clone)
  }

  validate(findings: TransformWarning[]): void {
    const { entities } = this.parts
    for (const eid of this.all.eids) {
      if (blendedIn(entities.mask[eid]) || entities.isPrefab(eid)) continue
      const message = `Entity ${eid} is interpolated, but has no position, rotation or scale to blend. Use addTransform.`
      findings.push({ code: 'nothing-to-blend', message, entities: [eid] })
    }
  }

  private historiesOf(eid: EntityId): History[] {
    return this.histories.filter(({ members }) => members.has(eid))
  }

  private historyOf(id: Id, eid?: EntityId): History | undefined {
    for (let at = 0; at < this.histories.length; at++) {
      const history = this.histories[at]
      if (history.id === id && (!eid || history.members.has(eid))) return history
    }
    return undefined
  }

  /** What was written outside a step is the true value. */
  private takeInWrites(eid: EntityId): void {
    if (this.isStepping || !this.all.has(eid)) return
    this.followStructure(only(eid))
    for (const history of this.historiesOf(eid)) history.takeInWrites(only(eid))
  }

  /** Keeps up with each entity's components, and does not blend one that has another parent. */
  private followStructure(eids: readonly EntityId[]): void {
    const { masks, parents, parentGenerations } = this
    const { mask, generation } = this.parts.entities
    const named = parentValues(this.parts.storage)
    for (let index = 0; index < eids.length; index++) {
      const eid = eids[index]
      if (mask[eid] !== masks[eid]) this.setComponents(eid, mask[eid])
      let parent = has(mask[eid], Id.Parent) ? named[eid] : 0
      if (parent !== parents[eid]) parent = this.parts.parenting.currentParent(eid)
      if (parent === parents[eid] && generation[parent] === parentGenerations[eid]) continue
      parents[eid] = parent
      parentGenerations[eid] = generation[parent]
      this.skip(eid)
    }
  }

  private setComponents(eid: EntityId, mask: number): void {
    const wanted = blendedIn(mask)
    const old = blendedIn(this.masks[eid])
    for (let lost = old & ~wanted; lost; lost &= lost - 1) {
      const history = this.historyOf(lowestBit(lost))!
      history.members.delete(eid)
      if (this.isStepping) continue
      // What takes its place, such as the Rotation of removed Euler angles, starts from the true value.
      history.takeInWrites(only(eid))
      history.restore(only(eid))
    }
    for (let gained = wanted & ~old; gained; gained &= gained - 1) {
      const history = this.historyOf(lowestBit(gained)) ?? this.addHistory(lowestBit(gained))
      history.members.add(eid)
      history.restart(only(eid))
    }
    this.masks[eid] = mask
  }

  private addHistory(id: Id): History {
    const history = newHistory(this.parts, id)
    this.histories.push(history)
    return history
  }
}

export const motionOf = defineFeature('motion', (state) => new MotionRegistry(state))
