import type { EntityId } from 'bitecs'
import { quat } from 'gl-matrix'
import { Id, Stage } from '../../components/ids.js'
import { RULES } from '../../components/rules.js'
import { assign, readTrueValue, type EditingParts } from '../../hierarchy/edits.js'
import { newQuaternion } from '../../maths/scratch.js'
import { factorOf, isInForce, isRotation, MORPH, WHOLE_ROTATION, type Channel } from './channels.js'
import { ALL_FIELDS } from './match.js'
import type { MorphWeights } from './morph-weights.js'
import { compositeOf, prepareJoint, restoreComposite, type Displaced } from './prepare-joint.js'
import type { Binding, Rig } from './rig.js'
import { anglesFor, plainRestRotation, readRestRotation, restoreFactor, type RestRotation } from './rotations.js'

export interface JointContext {
  readonly parts: EditingParts
  readonly morphs: MorphWeights
}

/** A bit above those of the driven fields: some clip drives the channel, or reads its rest value. */
const IN_USE = 0b10000
/** The components other than Rotation that have a part in a joint's rotation. */
const SPLIT_ROTATION =
  RULES[Stage.RotationEuler].inputs | RULES[Stage.PostRotationEuler].inputs | (1 << Id.PostRotation)

const value = newQuaternion()

function hasOtherAngles(bindings: readonly Binding[], angles: Channel): boolean {
  return bindings.some(({ products }) => {
    const axes = products.get(angles.node)?.someAxes
    return axes !== undefined && axes.channel !== angles
  })
}

/**
 * What the bindings do with each channel. A joint on which they all drive single axes of the same angles is blended axis
 * by axis, so its whole rotation is not driven.
 */
export function useOfChannels(bindings: readonly Binding[], length: number): Uint8Array {
  const uses = new Uint8Array(length)
  for (const { drives, products } of bindings) {
    for (const { channel, fields } of drives) {
      const axes = channel.id === WHOLE_ROTATION && products.size > 0 && products.get(channel.node)?.someAxes
      uses[channel.index] |= IN_USE | (axes && !hasOtherAngles(bindings, axes.channel) ? 0 : fields)
    }
  }
  return uses
}

/** Which values of an animator's entities its clips drive, and what those were before. */
export class RestPose {
  /** A pose in the world's memory. Its owner sets it. */
  floats: Float32Array = new Float32Array(0)
  bindings: readonly Binding[] = []
  /** By channel: its driven fields, and `IN_USE`. */
  private uses: Uint8Array = new Uint8Array(0)
  /** By node, for the joints that have more than a Rotation. */
  private rotations: Map<number, RestRotation> | undefined
  private displaced: readonly Displaced[] = []

  constructor(
    private readonly context: JointContext,
    private readonly rig: Rig,
    /** By node: its entity, or 0 once that is removed. */
    private readonly eids: readonly EntityId[],
  ) {}

  drivenFields({ index }: Channel): number {
    return this.uses[index] & ALL_FIELDS
  }

  /** For a joint that cannot be blended axis by axis after all. */
  driveWhole({ index }: Channel): void {
    this.uses[index] |= ALL_FIELDS
  }

  /** Nothing, if the joint had a Rotation and no more. */
  splitRotationOf(node: number): RestRotation | undefined {
    return this.rotations?.get(node)
  }

  /** Puts back what no clip drives any more, and notes what `added` is the first to drive. */
  follow(bindings: readonly Binding[], added: Binding | undefined): void {
    const before = this.uses
    const uses = useOfChannels(bindings, this.floats.length / 4)
    for (const { drives } of this.bindings) {
      for (const { channel } of drives) {
        const lost = before[channel.index] & ~uses[channel.index]
        before[channel.index] &= ~lost
        if (lost && this.eids[channel.node]) this.restore(channel, lost, uses)
      }
    }
    this.bindings = bindings
    this.uses = uses
    this.forgetUnused()
    if (added && bindings.includes(added)) this.take(added, before)
  }

  copyFrom(source: RestPose): void {
    this.floats.set(source.floats)
    this.bindings = source.bindings
    this.uses = source.uses.slice()
    this.rotations = source.rotations && new Map(source.rotations)
    this.displaced = source.displaced
  }

  private indexOfWhole(node: number): number {
    return this.rig.channels.find(node, WHOLE_ROTATION)!.index
  }

  private rotationOf(node: number): RestRotation {
    const at = 4 * this.indexOfWhole(node)
    return this.rotations?.get(node) ?? plainRestRotation(this.floats.subarray(at, at + 4))
  }

  private restore(channel: Channel, fields: number, uses: Uint8Array): void {
    const { parts, morphs } = this.context
    const { node, id, index, first } = channel
    const eid = this.eids[node]
    if (!(fields & ALL_FIELDS)) return
    if (id === WHOLE_ROTATION) return restoreFactor(parts, eid, this.rotationOf(node).receiver, this.rotationOf(node))
    const isStillPosed = factorOf(id) && uses[this.indexOfWhole(node)] & ALL_FIELDS
    if (isStillPosed && factorOf(id) === this.rotationOf(node).receiver) return
    if (id === Id.Rotation || id === Id.PostRotation) return restoreFactor(parts, eid, id, this.rotationOf(node))
    if (id !== MORPH && !isInForce(parts.entities.mask[eid], id)) return
    const values = id === MORPH ? morphs.of(eid) : readTrueValue(parts, id, eid, value)
    for (let field = 0; field < 4; field++)
      if (fields & (1 << field)) values[first + field] = this.floats[4 * index + field]
    if (id !== MORPH) assign(parts, eid, id, values)
  }

  private forgetUnused(): void {
    for (const node of this.rotations?.keys() ?? [])
      if (!this.uses[this.indexOfWhole(node)]) this.rotations!.delete(node)
    if (this.displaced.length === 0) return
    this.displaced = this.displaced.filter((displaced) => {
      const { node, id } = displaced
      const isNeeded = this.bindings.some(({ drives }) =>
        drives.some(({ channel }) => channel.node === node && compositeOf(channel.id) === id),
      )
      if (!isNeeded && this.eids[node]) restoreComposite(this.context.parts, this.eids[node], displaced)
      return isNeeded
    })
  }

  /** Gives the entities what a new clip needs, and notes the values that no clip drove `before`. */
  private take(binding: Binding, before: Uint8Array): void {
    const { eids, rig } = this
    for (const drive of binding.drives) {
      const { node, id } = drive.channel
      if (!eids[node] || id === MORPH || !drive.fields) continue
      const displaced = prepareJoint(this.context.parts, eids[node], drive, rig.nodes[node])
      if (displaced) this.displaced = [...this.displaced, displaced]
    }
    // The parts of a rotation are worked out from the whole.
    for (const { channel } of binding.drives)
      if (eids[channel.node] && channel.id === WHOLE_ROTATION && !before[channel.index])
        this.noteWhole(channel, binding)
    for (const { channel, fields } of binding.drives) {
      if (!eids[channel.node] || channel.id === WHOLE_ROTATION) continue
      if (!isRotation(channel.id)) this.noteFields(channel, fields & ~before[channel.index])
      else if (!before[channel.index]) this.noteFactor(channel)
    }
  }

  private noteFields({ node, id, index, first }: Channel, fields: number): void {
    const { parts, morphs } = this.context
    const eid = this.eids[node]
    if (!fields) return
    const isEven = id === Id.NonUniformScale && parts.entities.has(eid, Id.Scale)
    const values = id === MORPH ? morphs.of(eid) : readTrueValue(parts, isEven ? Id.Scale : (id as Id), eid, value)
    for (let field = 0; field < 4; field++)
      if (fields & (1 << field)) this.floats[4 * index + field] = values[isEven ? 0 : first + field]
  }

  private noteWhole({ node, index }: Channel, { products }: Binding): void {
    const { parts } = this.context
    const eid = this.eids[node]
    if (parts.entities.mask[eid] & SPLIT_ROTATION) {
      const rest = readRestRotation(parts, eid, products.get(node))
      this.noteRotation(node, rest)
      quat.multiply(value, rest.values.get(Id.Rotation)!, rest.values.get(Id.PostRotation)!)
    } else readTrueValue(parts, Id.Rotation, eid, value)
    for (let field = 0; field < 4; field++) this.floats[4 * index + field] = value[field]
  }

  private noteRotation(node: number, rest: RestRotation): void {
    this.rotations ??= new Map()
    this.rotations.set(node, rest)
  }

  private noteFactor({ node, id, index }: Channel): void {
    const { receiver, values } = this.rotationOf(node)
    const known = values.get(id as Id)
    const rest = known ?? anglesFor(values.get(factorOf(id))!, id as Id, this.rig.nodes[node])
    if (!known) this.noteRotation(node, { receiver, values: new Map(values).set(id as Id, rest) })
    this.floats.set(rest, 4 * index)
  }
}
