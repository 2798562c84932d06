// Poses a model with no entities behind its nodes.
import { mat4 } from 'gl-matrix'
import { SHAPES } from '../../components/catalog.js'
import { Id } from '../../components/ids.js'
import type { Blueprint } from '../../conversion/blueprint.js'
import { newMatrix, newQuaternion } from '../../maths/scratch.js'
import { Growable } from '../../memory/growable.js'
import { MATRIX_BYTES } from '../../memory/layout.js'
import type { Owner } from '../../memory/owner.js'
import { factorOf, isAngles, MORPH, WHOLE_ROTATION, type Channel } from '../animation/channels.js'
import type { PoseAddresses } from '../animation/commands.js'
import { CHANNEL_BYTES } from '../animation/format.js'
import type { Frame } from '../animation/frame.js'
import type { Playback } from '../animation/playback.js'
import type { Binding, Rig } from '../animation/rig.js'
import type { RootMotion } from '../animation/root-motion.js'
import { anglesFor } from '../animation/rotations.js'
import { Joint } from './format.js'
import { isAtOrUnder, type Model, type ModelNode } from './model.js'
import type { CrowdKernel } from './twin.js'

/** The matrices that go before and after a node's translation, rotation and scale, if it has a pivot or shear. */
function aroundOf(rest: Blueprint): Float64Array[] | undefined {
  const pivot = rest.values.get(Id.RotationPivot)
  if (pivot)
    return [pivot, pivot.map((value) => -value)].map((by) => mat4.fromTranslation(newMatrix(), by) as Float64Array)
  return rest.has(Id.CompositeScale) ? [newMatrix(), rest.read(Id.CompositeScale)] : undefined
}

function restValueOf({ id, first }: Channel, { rest, weights, source }: ModelNode): ArrayLike<number> {
  if (id === MORPH) return weights.slice(first, first + 4)
  if (id === WHOLE_ROTATION) return rest.values.get(Id.Rotation)!
  if (isAngles(id)) return anglesFor(rest.values.get(factorOf(id)) ?? newQuaternion(), id, source)
  return rest.values.get(id) ?? SHAPES[id].identity
}

export class Poser implements PoseAddresses {
  restAddress = 0
  readonly slotsAddress = 0
  readonly canPlayDirectly = false
  /** The identity, and then each node's matrix in the model's space, as of the last `pose`. */
  readonly matrices: Float32Array
  readonly matricesAddress: number
  /** From the space of the root motion's parent, as of the last `pose` or `findRootSpace`. */
  readonly rootSpace = newMatrix()
  /** Where the last pose is, in floats. */
  private poseAt = 0
  private channels = 0
  private readonly floats: Float32Array
  private readonly jointsAddress: number
  private readonly restMatrices: Float32Array
  /** By node: where each four of its morph weights are in a pose, in floats. */
  private readonly weightsAt: number[][]
  private readonly translationAt: number[]
  /** By binding, and then by node: whether it drives anything above that. */
  private readonly drivesAbove = new WeakMap<Binding, boolean[]>()
  private readonly rest: Growable

  constructor(
    private readonly model: Model,
    readonly rig: Rig,
    owner: Owner,
    private readonly frame: Frame,
    private readonly kernel: CrowdKernel,
  ) {
    const { nodes } = model
    const floatAt = (node: number, id: Channel['id'], first = 0): number =>
      4 * rig.channels.ensure(node, id, first).index
    const joints = owner.words(nodes.length * Joint.Length, 'a crowd')
    for (const [node, { parent, rest }] of nodes.entries()) {
      const around = aroundOf(rest)?.flatMap((matrix) => [...matrix])
      const block = around && owner.floats(around.length, 'a crowd')
      block?.set(around!)
      const channels = [Id.Translation, WHOLE_ROTATION, Id.NonUniformScale].map((id) => 4 * floatAt(node, id))
      joints.set([(parent + 1) * MATRIX_BYTES, ...channels, block?.byteOffset ?? 0], node * Joint.Length)
    }
    this.jointsAddress = joints.byteOffset
    this.translationAt = nodes.map((_, node) => floatAt(node, Id.Translation))
    this.weightsAt = nodes.map(({ weights }, node) =>
      Array.from({ length: Math.ceil(weights.length / 4) }, (_, four) => floatAt(node, MORPH, 4 * four)),
    )
    this.floats = new Float32Array(owner.arena.buffer)
    this.matrices = owner.floats(16 * (nodes.length + 1), 'a crowd')
    this.matrices.set(newMatrix())
    this.matricesAddress = this.matrices.byteOffset
    this.rest = new Growable(owner, 'a crowd', (_, address) => (this.restAddress = address), 1)
    const reserve = (): void => this.growRest()
    reserve()
    rig.reservers.add(reserve)
    owner.onRelease(() => rig.reservers.delete(reserve))
    this.pose([], [], undefined)
    this.restMatrices = this.matrices.slice()
  }

  /** Fills `matrices`. With no playbacks, that is the rest pose. */
  pose(playbacks: readonly Playback[], withAngles: readonly Playback[], rootMotion: RootMotion | undefined): void {
    const address =
      playbacks.length > 0 ? this.frame.blend(playbacks, this, this.channels, withAngles) : this.restAddress
    this.poseAt = address >>> 2
    if (rootMotion && playbacks.length > 0) {
      const { node } = rootMotion
      const isStill = this.findRootSpace(playbacks, node)
      if (!isStill) this.readRootSpace(this.place(), node)
      const excess = rootMotion.findExcess(this.rootSpace, playbacks)
      for (let axis = 0; axis < 3; axis++) this.floats[this.poseAt + this.translationAt[node] + axis] -= excess[axis]
    }
    this.place()
  }

  /** Sets `rootSpace` with no pose, and returns true, if no clip drives anything above the node. */
  findRootSpace(playbacks: readonly Playback[], node: number): boolean {
    for (let index = 0; index < playbacks.length; index++)
      if (this.isDrivenAbove(playbacks[index].binding, node)) return false
    this.readRootSpace(this.restMatrices, node)
    return true
  }

  /** Copies the last pose's morph weights for a node. */
  readWeights(node: number, out: Float32Array, at: number, count: number): void {
    const starts = this.weightsAt[node]
    for (let target = 0; target < count; target++)
      out[at + target] = this.floats[this.poseAt + starts[target >> 2] + (target & 3)]
  }

  private place(): Float32Array {
    this.kernel.place(this.matricesAddress, this.jointsAddress, this.model.nodes.length, 4 * this.poseAt)
    return this.matrices
  }

  private readRootSpace(matrices: Float32Array, node: number): void {
    const start = 16 * (this.model.nodes[node].parent + 1)
    for (let at = 0; at < 16; at++) this.rootSpace[at] = matrices[start + at]
  }

  private isDrivenAbove(binding: Binding, node: number): boolean {
    return this.drivesAbove.get(binding)?.[node] ?? this.noteDrivenAbove(binding, node)
  }

  private noteDrivenAbove(binding: Binding, node: number): boolean {
    const known = this.drivesAbove.get(binding) ?? []
    this.drivesAbove.set(binding, known)
    const isAbove = ({ channel }: { channel: Channel }): boolean =>
      channel.node !== node && isAtOrUnder(this.model, node, channel.node)
    return (known[node] = binding.drives.some(isAbove))
  }

  private growRest(): void {
    const { list } = this.rig.channels
    if (list.length === this.channels) return
    this.rest.resize(list.length * CHANNEL_BYTES)
    for (const channel of list.slice(Math.max(this.channels, 1)))
      this.floats.set(restValueOf(channel, this.model.nodes[channel.node]), this.restAddress / 4 + 4 * channel.index)
    this.channels = list.length
  }
}
