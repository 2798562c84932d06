// Works out one pose at a time, in the form that the shaders read.
import { Id } from '../../components/ids.js'
import { invertOrZero } from '../../maths/inverse.js'
import { newMatrix } from '../../maths/scratch.js'
import type { Owner } from '../../memory/owner.js'
import { matricesOf } from '../../memory/storage.js'
import type { Playback } from '../animation/playback.js'
import type { RootMotion } from '../animation/root-motion.js'
import type { Layout } from './layout.js'
import type { Member } from './member.js'
import type { Model } from './model.js'
import type { Poser } from './poser.js'
import type { CrowdRegistry } from './registry.js'

const [axes, inverse] = [newMatrix(), newMatrix()]

export class Palettes {
  /** The last pose that was worked out. */
  readonly pose: Float32Array
  private readonly toModel: Float32Array
  /** Reading `byteOffset` is slow, for a call that comes once a member. */
  private readonly addresses: Record<'pose' | 'toModel' | 'inverseBinds' | 'slots' | 'worlds', number>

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
    this.pose = owner.floats(4 * layout.poseTexels, 'a crowd')
    this.toModel = owner.floats(16, 'a crowd')
    this.addresses = {
      pose: this.pose.byteOffset,
      toModel: this.toModel.byteOffset,
      inverseBinds: inverseBinds.byteOffset,
      slots: slots.byteOffset,
      worlds: matricesOf(registry.parts.storage, Id.LocalToWorld).byteOffset,
    }
  }

  ofClips(
    poser: Poser,
    playbacks: readonly Playback[],
    withAngles: readonly Playback[],
    rootMotion?: RootMotion,
  ): void {
    const { addresses, layout } = this
    const { slots, parts } = this.model
    poser.pose(playbacks, withAngles, rootMotion)
    this.registry.kernel.writePalette(
      addresses.pose,
      addresses.slots,
      slots.length,
      poser.matricesAddress,
      addresses.inverseBinds,
      0,
    )
    for (let part = 0; part < parts.length; part++) {
      const { node, morphCount } = parts[part]
      const { hasOwnWeights, weightsAt } = layout.parts[part]
      if (morphCount > 0 && !hasOwnWeights) poser.readWeights(node, this.pose, 4 * weightsAt, morphCount)
    }
  }

  /** Returns false for a flattened member. It has no space of its own to go back to, so its pose is left in the world's. */
  ofEntities({ root, joints }: Member): boolean {
    const { addresses, toModel } = this
    const { worlds, kernel } = this.registry
    for (let at = 0; at < 12; at++) axes[at] = worlds[16 * root + at]
    const hasSpace = invertOrZero(inverse, axes)
    for (let at = 0; at < 12; at++) toModel[at] = inverse[at]
    for (let at = 12; at < 15; at++) toModel[at] = -worlds[16 * root + at]
    const change = hasSpace ? addresses.toModel : 0
    kernel.writePalette(
      addresses.pose,
      joints!.byteOffset,
      joints!.length,
      addresses.worlds,
      addresses.inverseBinds,
      change,
    )
    return hasSpace
  }
}
