import type { EntityId } from 'bitecs'
import { has } from '../../components/catalog.js'
import { eulerOwnerOf } from '../../components/rules.js'
import { readTrueValue, type EditingParts } from '../../hierarchy/edits.js'
import { Growable } from '../../memory/growable.js'
import type { Owner } from '../../memory/owner.js'
import type { Layer } from './layer.js'
import type { MorphWeights, Weights, WeightsNeed } from './morph-weights.js'
import { MORPH, slotOf, type Binding, type Channel, type Rig } from './rig.js'
import { assignTarget, prepareTarget, warnOfLostTarget } from './targets.js'

export interface PoseContext {
  readonly parts: EditingParts
  readonly morphs: MorphWeights
}

const NO_FLOATS = new Float32Array(0)
const value = new Float64Array(4)

/** One animator's entities, which of their values its clips drive, and what those values were before. */
export class Pose {
  /** Per node: four times its entity's id, and the address of its morph weights. Both are 0 once it is removed. */
  readonly slots: Uint32Array
  /** The rest pose, and after it as many blended weights. */
  floats: Float32Array = NO_FLOATS
  /** How many channels are driven. */
  drivenCount = 0
  /** The three lists below must be worked out again. */
  isStale = false
  /** Pairs of a bitset word and its bits: the driven entities. */
  footprint: number[] = []
  /** Triples of an entity, a driven quaternion, and the Euler component that owns it. */
  eulerOwners: number[] = []
  /** The driven morph weights of which the user has a view. */
  lentWeights: { readonly weights: Weights; readonly field: number }[] = []
  /** By a channel's offset: how many clips drive it. */
  private drivers = new Uint16Array(0)
  private readonly block: Growable

  constructor(
    private readonly context: PoseContext,
    owner: Owner,
    readonly rig: Rig,
    eids: readonly EntityId[],
  ) {
    this.slots = owner.words(slotOf(eids.length), 'an animator')
    this.block = new Growable(
      owner,
      'an animator',
      (buffer, address, bytes) => (this.floats = new Float32Array(buffer, address, bytes / 4)),
      1,
    )
    eids.forEach((eid, node) => this.setEntity(node, eid))
  }

  get restLength(): number {
    return this.drivers.length
  }

  entityOf(node: number): EntityId {
    return this.slots[slotOf(node)] >>> 2
  }

  setEntity(node: number, eid: EntityId): void {
    this.slots[slotOf(node)] = 4 * eid
    this.slots[slotOf(node, true)] = this.context.morphs.find(eid)?.block.byteOffset ?? 0
    this.isStale = true
  }

  /** Takes all the room that `drive` needs, so that it cannot fail halfway. */
  reserve({ channels }: Binding): void {
    const counts = new Map<number, Channel>()
    for (const channel of channels) {
      if (channel.id === MORPH && channel.field >= (counts.get(channel.node)?.field ?? 0))
        counts.set(channel.node, channel)
    }
    const needs = [...counts].map(([node, { field, restWeights }]): WeightsNeed => [
      this.entityOf(node),
      field + 1,
      restWeights,
    ])
    this.grow(this.rig.restLength)
    // Last, since the user can see it.
    this.context.morphs.ensure(needs.filter(([eid]) => eid))
  }

  drive({ channels }: Binding): void {
    const { parts } = this.context
    this.isStale = true
    for (const channel of channels) {
      const eid = this.entityOf(channel.node)
      const { id, field, fields, offset } = channel
      const isFirst = this.drivers[offset]++ === 0
      if (eid && id !== MORPH && (isFirst || !parts.entities.has(eid, id))) prepareTarget(parts, eid, id)
      if (isFirst) this.drivenCount++
      if (!isFirst || !eid) continue
      const values = id === MORPH ? this.context.morphs.of(eid) : readTrueValue(parts, id, eid, value)
      for (let at = 0; at < fields; at++) this.floats[offset + at] = values[field + at]
    }
  }

  /** What no clip drives any more goes back to rest. */
  release({ channels }: Binding): void {
    const { parts } = this.context
    this.isStale = true
    for (const channel of channels) {
      const eid = this.entityOf(channel.node)
      if (--this.drivers[channel.offset] > 0) continue
      this.drivenCount--
      if (!eid) continue
      const { id, field, fields, offset } = channel
      if (id === MORPH) this.context.morphs.of(eid)[field] = this.floats[offset]
      if (id === MORPH || !parts.entities.has(eid, id)) continue
      readTrueValue(parts, id, eid, value)
      for (let at = 0; at < fields; at++) value[field + at] = this.floats[offset + at]
      assignTarget(parts, eid, id, value)
    }
  }

  copyFrom(source: Pose): void {
    this.grow(source.restLength)
    this.floats.set(source.floats)
    this.drivers.set(source.drivers)
    this.drivenCount = source.drivenCount
  }

  review(layers: readonly Layer[]): void {
    const { parts } = this.context
    const { mask } = parts.entities
    const words = new Map<number, number>()
    this.eulerOwners = []
    this.lentWeights = []
    for (const { binding } of layers) {
      for (const { node, id, field, fields } of binding.channels) {
        const eid = this.entityOf(node)
        const weights = id === MORPH && this.context.morphs.find(eid)
        if (weights && weights.values !== weights.block) this.lentWeights.push({ weights, field })
        if (!eid || id === MORPH) continue
        if (mask[eid] && !has(mask[eid], id)) warnOfLostTarget(parts, eid, id)
        words.set(eid >> 5, (words.get(eid >> 5) ?? 0) | (1 << eid))
        if (fields === 4 && eulerOwnerOf(mask[eid], id)) this.eulerOwners.push(eid, id, eulerOwnerOf(mask[eid], id))
      }
    }
    this.footprint = [...words].flat()
    this.isStale = false
  }

  private grow(length: number): void {
    const { drivers } = this
    if (length <= drivers.length) return
    this.block.resize(8 * length)
    this.drivers = new Uint16Array(length)
    this.drivers.set(drivers)
  }
}
