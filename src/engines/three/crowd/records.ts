import { TransformError } from '../../../errors/errors.js'
import { isMirrored } from '../../../maths/axes.js'
import type { Member } from './member.js'
import type { ModelLayout } from './model.js'
import type { CrowdRegistry } from './registry.js'
import { createTexture, floatsIn, MAX_TEXELS, ROW_TEXELS, rowsFor } from './textures.js'

const NO_FLOATS = new Float32Array(0)

/** The texture with one record for each member in view. */
export class Records {
  readonly texture = createTexture(new Float32Array(floatsIn(1)))
  /** Room for every member, in the world's memory. The texture shows its start. */
  floats: Float32Array = NO_FLOATS
  /** By part: bit 0 if some record shows it plain, and bit 1 if some shows it mirrored. The owner clears it. */
  readonly sides: Uint8Array
  private readonly inverseBinds: Float32Array

  constructor(
    private readonly registry: CrowdRegistry,
    private readonly layout: ModelLayout,
  ) {
    this.sides = new Uint8Array(layout.parts.length)
    this.inverseBinds = registry.arena.floats(16 * layout.slots.length, 'a crowd')
    layout.slots.forEach(({ inverseBind }, slot) => inverseBind.toArray(this.inverseBinds, 16 * slot))
  }

  /** Makes room as members are added, so that a frame cannot run out. */
  reserve(members: number): void {
    const { arena } = this.registry
    const { recordTexels } = this.layout
    // One record past those in view is for casting rays.
    const texels = (members + 1) * recordTexels
    if (texels > MAX_TEXELS) {
      const most = Math.floor(MAX_TEXELS / recordTexels) - 1
      throw new TransformError(
        'capacity',
        `A texture holds ${most} members of this model. Make a second crowd for more.`,
      )
    }
    if (floatsIn(rowsFor(texels)) <= this.floats.length) return
    const old = this.floats
    this.floats = arena.floats(floatsIn(Math.min(rowsFor(1.25 * texels), ROW_TEXELS)), `a crowd of ${members}`)
    this.floats.set(old)
    this.texture.image.data = this.floats.subarray(0, floatsIn(this.texture.image.height))
    arena.release(old)
  }

  write(member: Member, index: number): void {
    const { floats, sides, registry } = this
    const { parts, paletteAt, recordTexels } = this.layout
    const { joints, looks, eids } = member
    if (member.isStale) member.refresh()
    const start = 4 * index * recordTexels
    const palette = floats.byteOffset + 4 * (start + 4 * paletteAt)
    registry.kernel.writePalette(palette, joints.byteOffset, this.inverseBinds.byteOffset, joints.length)

    const sign = isMirrored(registry.worlds, 16 * member.root) ? -1 : 1
    for (let part = 0; part < parts.length; part++) {
      const { lookAt, weightsAt, morphs, node } = parts[part]
      const side = sign * looks[4 * part + 3]
      for (let channel = 0; channel < 3; channel++) floats[start + 4 * lookAt + channel] = looks[4 * part + channel]
      floats[start + 4 * lookAt + 3] = side
      if (side !== 0) sides[part] |= side > 0 ? 1 : 2
      if (side === 0 || !morphs) continue
      const weights = registry.morphs.of(eids[node])
      for (let target = 0; target < morphs.count; target++)
        floats[start + 4 * weightsAt + target] = target < weights.length ? weights[target] : 0
    }
  }

  /** three.js uploads a texture whole, so its height follows the number of records, with some slack. */
  upload(count: number): void {
    const { texture, floats } = this
    const needed = rowsFor(count * this.layout.recordTexels)
    if (needed > texture.image.height || 2 * needed < texture.image.height) {
      const height = Math.min(Math.ceil(1.25 * needed), floats.length / floatsIn(1))
      texture.dispose()
      texture.image = { data: floats.subarray(0, floatsIn(height)), width: ROW_TEXELS, height }
    }
    texture.needsUpdate = true
  }

  dispose(): void {
    this.texture.dispose()
    this.registry.arena.release(this.floats)
    this.registry.arena.release(this.inverseBinds)
  }
}
