// Works out where the kernel is to write an animator's pose, and what is left to do afterwards.
import type { EntityId } from 'bitecs'
import { quat } from 'gl-matrix'
import { has, NAMES } from '../../components/catalog.js'
import { Id } from '../../components/ids.js'
import { eulerOwnerOf } from '../../components/rules.js'
import { warnOnce } from '../../errors/notices.js'
import { newQuaternion } from '../../maths/scratch.js'
import { factorOf, isInForce, MORPH, otherFactor, WHOLE_ROTATION, type Channel } from './channels.js'
import { ALL_AXES, type Product } from './match.js'
import type { Weights } from './morph-weights.js'
import type { JointContext, RestPose } from './rest-pose.js'
import { countsPostRotation, isSameRotation, type SplitJoint } from './rotations.js'

const NO_ROTATION = newQuaternion()

/** Made anew whenever the animator's clips, or its entities' components, change. */
export class Routes {
  canPlayDirectly = true
  /** The bitset words of the driven entities, each with its bits. Only manual change detection needs them. */
  readonly marks: { readonly word: number; readonly bits: number }[] = []
  readonly splitJoints: SplitJoint[] = []
  /** The driven morph weights of which the user has a view. */
  readonly lentWeights: { readonly weights: Weights; readonly field: number }[] = []

  /** Fills `slots`. */
  constructor(
    private readonly context: JointContext,
    private readonly rest: RestPose,
    private readonly eids: readonly EntityId[],
    private readonly slots: Uint32Array,
    needsMarks: boolean,
  ) {
    const { bindings } = rest
    const wholes: Channel[] = []
    slots.fill(0)
    for (const { drives } of bindings) {
      for (const { channel, fields } of drives) {
        if (!eids[channel.node] || !fields || slots[channel.index]) continue
        if (channel.id === WHOLE_ROTATION) wholes.push(channel)
        else if (channel.id === MORPH) this.routeMorph(channel)
        else this.routeComponent(channel)
      }
    }
    for (const channel of wholes) if (!slots[channel.index]) this.routeWhole(channel)
    if (needsMarks) this.listMarks()
  }

  private addressOf(id: Id, eid: EntityId): number {
    return this.context.parts.storage.values[id][0].byteOffset + 4 * eid
  }

  private routeMorph(channel: Channel): void {
    const { node, index, first } = channel
    const weights = this.context.morphs.find(this.eids[node])!
    this.slots[index] = weights.block.byteOffset + 4 * first
    if (weights.values === weights.block) return
    for (let field = 0; field < 4; field++)
      if (this.rest.drivenFields(channel) & (1 << field)) this.lentWeights.push({ weights, field: first + field })
  }

  private routeComponent({ node, index, id }: Channel): void {
    const eid = this.eids[node]
    const mask = this.context.parts.entities.mask[eid]
    if (isInForce(mask, id as Id)) this.slots[index] = this.addressOf(id as Id, eid)
    // A part of a rotation reaches the entity through the whole, and an even scale through either component.
    else if (!factorOf(id) && id !== Id.Scale && !(id === Id.NonUniformScale && this.playsEvenScale(node, mask)))
      this.warnOfLostTarget(eid, id as Id)
  }

  private playsEvenScale(node: number, mask: number): boolean {
    const isEven = ({ channel }: { channel: Channel }): boolean => channel.node === node && channel.id === Id.Scale
    return has(mask, Id.Scale) && this.rest.bindings.some(({ drives }) => drives.some(isEven))
  }

  private routeWhole(channel: Channel): void {
    const { rest, slots } = this
    const { node } = channel
    const eid = this.eids[node]
    const mask = this.context.parts.entities.mask[eid]
    const products = rest.bindings.flatMap(({ products }) => products.get(node) ?? [])
    if (!rest.drivenFields(channel) && slots[products[0].someAxes!.channel.index]) return
    rest.driveWhole(channel)
    const split = rest.splitRotationOf(node)
    const receiver = split?.receiver ?? Id.Rotation
    if (!has(mask, receiver)) return this.warnOfLostTarget(eid, receiver)
    slots[channel.index] = this.addressOf(receiver, eid)

    const other = otherFactor(receiver)
    const counts = other === Id.Rotation ? has(mask, other) : countsPostRotation(mask)
    const otherAtRest = (counts && split?.values.get(other)) || NO_ROTATION
    const isOtherDriven = counts && products.some((product) => this.isWritten(product, other))
    const euler = eulerOwnerOf(mask, receiver)
    if (products.length > 0) this.canPlayDirectly &&= this.givesWholeRotation(products[0], receiver, otherAtRest)
    if (!euler && !isOtherDriven && quat.exactEquals(otherAtRest, NO_ROTATION)) return
    this.splitJoints.push({
      eid,
      receiver,
      euler,
      otherInverse: isOtherDriven ? undefined : (quat.conjugate(newQuaternion(), otherAtRest) as Float64Array),
      otherEuler: eulerOwnerOf(mask, other),
      isProduct: products.length > 0,
    })
  }

  private isWritten({ factors }: Product, id: Id): boolean {
    const drive = factors.get(id)
    return drive !== undefined && drive.fields !== 0 && this.slots[drive.channel.index] !== 0
  }

  /** Whether the clip's values, written as they are, give the joint its whole rotation. */
  private givesWholeRotation(product: Product, receiver: Id, otherAtRest: Float64Array): boolean {
    const { factors, fixedRotation } = product
    if (!this.isWritten(product, receiver) || factors.get(receiver)!.fields < ALL_AXES) return false
    if (fixedRotation) return isSameRotation(fixedRotation, otherAtRest)
    return !factors.get(otherFactor(receiver))!.fields || this.isWritten(product, otherFactor(receiver))
  }

  private listMarks(): void {
    const words = new Map<number, number>()
    for (const { drives } of this.rest.bindings) {
      for (const { channel } of drives) {
        const eid = this.eids[channel.node]
        if (eid && channel.id !== MORPH) words.set(eid >> 5, (words.get(eid >> 5) ?? 0) | (1 << eid))
      }
    }
    for (const [word, bits] of words) this.marks.push({ word, bits })
  }

  private warnOfLostTarget(eid: EntityId, id: Id): void {
    const { parts } = this.context
    if (!parts.entities.mask[eid]) return
    const problem = `Entity ${eid} has lost its ${NAMES[id]}, so the clip that drives that has no effect`
    warnOnce(parts, 'lost-target', `${problem}. Stop the clip and play it again.`, [eid])
  }
}
