import { TransformError } from '../../../errors/errors.js'
import { isMirrored } from '../../../maths/axes.js'
import { Growable } from '../../../memory/growable.js'
import type { Owner } from '../../../memory/owner.js'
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
  private readonly block: Growable

  constructor(
    private readonly registry: CrowdRegistry,
    owner: Owner,
    private readonly layout: ModelLayout,
  ) {
    this.sides = new Uint8Array(layout.parts.length)
    this.inverseBinds = owner.floats(16 * layout.slots.length, 'a crowd')
    layout.slots.forEach(({ inverseBind }, slot) => inverseBind.toArray(this.inverseBinds, 16 * slot))
    const show = (buffer: ArrayBufferLike, address: number, bytes: number): void =>
      this.show(new Float32Array(buffer, address, bytes / 4))
    this.block = new Growable(owner, 'the members of a crowd', show, 1.25)
  }

  reserve(members: number): void {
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
    this.block.resize(members && 4 * floatsIn(rowsFor(texels)))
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
    const { data, height: shown } = texture.image
    if (needed > shown || 2 * needed < shown || data!.buffer !== floats.buffer) {
      const height = Math.min(Math.ceil(1.25 * needed), Math.floor(floats.length / floatsIn(1)), ROW_TEXELS)
      texture.dispose()
      texture.image = { data: floats.subarray(0, floatsIn(height)), width: ROW_TEXELS, height }
    }
    texture.needsUpdate = true
  }

  /** Keeps the texture off room that the crowd has given up. Its size stays until the next `upload`. */
  private show(floats: Float32Array): void {
    const { image } = this.texture
    const length = floatsIn(image.height)
    this.floats = floats
    image.data = length <= floats.length ? floats.subarray(0, length) : new Float32Array(length)
    if (length > floats.length) image.data.set(floats)
  }
}
