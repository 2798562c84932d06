// Works out one pose at a time, in the form that the shaders read.
import { MATRIX_BYTES } from '../../memory/layout.js'
import type { Owner } from '../../memory/owner.js'
import type { Playback } from '../animation/playback.js'
import type { RootMotion } from '../animation/root-motion.js'
import type { Layout } from './layout.js'
import type { Member } from './member.js'
import type { Model } from './model.js'
import type { Poser } from './poser.js'
import type { CrowdRegistry } from './registry.js'

/** Each method writes a pose at `out`, an address in the world's memory. */
export class Palettes {
  /** Room for a pose that is not written straight to where it will stay. */
  readonly spare: Float32Array
  readonly spareAddress: number
  private readonly floats: Float32Array
  /** Reading `byteOffset` is slow, for a call that comes once a member. */
  private readonly addresses: Record<'toModel' | 'inverseBinds' | 'slots' | 'worlds', number>

  constructor(
    private readonly registry: CrowdRegistry,
    owner: Owner,
    private readonly model: Model,
    private readonly layout: Layout,
  ) {
    const inverseBinds = owner.floats(16 * model.slots.length, 'a crowd')
    const slots = owner.integers(model.slots.length, 'a crowd')
    for (const [slot, { node, inverseBind }] of model.slots.entries()) {
      inverseBinds.set(inverseBind, 16 * slot)
      slots[slot] = node + 1
    }
    this.spare = owner.floats(4 * layout.poseTexels, 'a crowd')
    this.spareAddress = this.spare.byteOffset
    this.floats = new Float32Array(owner.arena.buffer)
    this.addresses = {
      toModel: owner.allocate(MATRIX_BYTES, 'a crowd'),
      inverseBinds: inverseBinds.byteOffset,
      slots: slots.byteOffset,
      worlds: registry.worlds.byteOffset,
    }
  }

  ofClips(
    out: number,
    poser: Poser,
    playbacks: readonly Playback[],
    withAngles: readonly Playback[],
    rootMotion?: RootMotion,
  ): void {
    const { addresses, layout } = this
    const { slots, parts } = this.model
    poser.pose(playbacks, withAngles, rootMotion)
    const { kernel } = this.registry
    kernel.writePalette(out, addresses.slots, slots.length, poser.matricesAddress, addresses.inverseBinds, 0)
    for (let part = 0; part < parts.length; part++) {
      const { node, morphCount } = parts[part]
      const { hasOwnWeights, weightsAt } = layout.parts[part]
      if (morphCount > 0 && !hasOwnWeights) poser.readWeights(node, this.floats, out / 4 + 4 * weightsAt, morphCount)
    }
  }

  /** Returns false for a flattened member. It has no space of its own to go back to, so its pose is left in the world's. */
  ofEntities(out: number, { root, jointsAddress }: Member): boolean {
    const { toModel, worlds, inverseBinds } = this.addresses
    const { kernel } = this.registry
    const hasSpace = kernel.findModelSpace(toModel, worlds + MATRIX_BYTES * root) !== 0
    kernel.writePalette(out, jointsAddress, this.model.slots.length, worlds, inverseBinds, hasSpace ? toModel : 0)
    return hasSpace
  }
}
