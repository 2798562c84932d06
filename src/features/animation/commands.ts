import { Growable } from '../../memory/growable.js'
import type { Owner } from '../../memory/owner.js'
import type { Animator } from './animator.js'
import { Command, Mode } from './format.js'
import type { Layer } from './layer.js'
import type { Pose } from './pose.js'

/** An animator has at most this many commands per layer. */
const COMMANDS_PER_LAYER = 3
/** Weights that were faded apart may add up to a little under 1. */
const WHOLE_WEIGHT = 1 - 1e-6

/** One frame's work for the kernel. */
export class CommandList {
  length = 0
  private words: Uint32Array = new Uint32Array(0)
  private floats: Float32Array = new Float32Array(0)
  /** What the next command gets for `Starts`. */
  private starts = 0
  private layers = 0
  private readonly block: Growable

  constructor(owner: Owner) {
    this.block = new Growable(owner, 'the playing clips', (buffer, address, bytes) => {
      this.words = new Uint32Array(buffer, address, bytes / 4)
      this.floats = new Float32Array(buffer, address, bytes / 4)
    })
  }

  get address(): number {
    return this.words.byteOffset
  }

  /** Keeps room for a layer as long as it lasts, awake or not, so that neither waking nor a frame can run out. */
  reserveFor(layer: Owner): void {
    this.resize(this.layers + 1)
    layer.onRelease(() => this.resize(this.layers - 1))
  }

  add({ layers, pose }: Animator): void {
    if (layers.length === 1 && layers[0].weight >= 1) {
      this.starts = -1
      return this.push(Mode.Replace, layers[0], pose)
    }
    this.starts = pose.restLength
    // Where the clips without a mask leave no channel short of a whole weight, the rest pose has no part.
    let totalOnAll = 0
    for (let index = 0; index < layers.length; index++) {
      const layer = layers[index]
      if (layer.binding.maskKey || layer.weight === 0) continue
      this.push(Mode.Average, layer, pose)
      if (layer.binding.channels.length === pose.drivenCount) totalOnAll += layer.weight
    }
    if (totalOnAll < WHOLE_WEIGHT)
      for (let index = 0; index < layers.length; index++) this.push(Mode.Rest, layers[index], pose)
    for (let index = 0; index < layers.length; index++)
      if (layers[index].binding.maskKey) this.addMasked(layers, index, pose)
  }

  finish(): void {
    this.words[this.length * Command.Length + Command.Starts] = -1
  }

  private resize(layers: number): void {
    this.block.resize(layers && 4 * (layers * COMMANDS_PER_LAYER + 1) * Command.Length)
    this.layers = layers
  }

  /** Clips with one mask share out their weights among themselves, and leave what remains of 1 to the pose below. */
  private addMasked(layers: readonly Layer[], index: number, pose: Pose): void {
    const { maskKey } = layers[index].binding
    for (let earlier = 0; earlier < index; earlier++) if (layers[earlier].binding.maskKey === maskKey) return
    this.pushEach(Mode.Claim, layers, maskKey, pose)
    this.pushEach(Mode.Average, layers, maskKey, pose)
  }

  private pushEach(mode: Mode, layers: readonly Layer[], maskKey: string, pose: Pose): void {
    for (let index = 0; index < layers.length; index++) {
      if (layers[index].binding.maskKey === maskKey && layers[index].weight > 0) this.push(mode, layers[index], pose)
    }
  }

  private push(mode: Mode, layer: Layer, pose: Pose): void {
    const { words, floats } = this
    const at = this.length++ * Command.Length
    words[at + Command.Mode] = mode
    words[at + Command.Starts] = this.starts
    words[at + Command.Blocks] = layer.binding.stored.address
    words[at + Command.Lanes] = layer.binding.lanes.byteOffset
    words[at + Command.Slots] = pose.slots.byteOffset
    if (mode !== Mode.Replace) {
      words[at + Command.Rest] = pose.floats.byteOffset
      words[at + Command.Weights] = pose.floats.byteOffset + 4 * pose.restLength
    }
    floats[at + Command.Time] = layer.time
    floats[at + Command.Weight] = layer.weight
    this.starts = 0
  }
}
