import { MATRIX_BYTES } from '../../memory/layout.js'
import { startKernel } from '../../update/kernels.js'
import type { FeatureParts } from '../../world/features.js'
import { BINARY } from './kernel.generated.js'
import { createSkinTwin, type SkinKernel } from './twin.js'

/** The skins' share of the world's memory. Offsets and counts are in joints. */
export class Palettes {
  readonly matrices: Float32Array
  /** The entity of each of `matrices`. */
  readonly joints: Int32Array
  readonly inverseBinds: Float32Array
  private readonly kernel: SkinKernel

  constructor(parts: FeatureParts, capacity: number) {
    const { buffer, layout } = parts.storage
    const start = layout.arenaAt
    this.matrices = new Float32Array(buffer, start, capacity * 16)
    this.inverseBinds = new Float32Array(buffer, start + capacity * MATRIX_BYTES, capacity * 16)
    this.joints = new Int32Array(buffer, start + 2 * capacity * MATRIX_BYTES, capacity)
    this.kernel = startKernel(parts, BINARY, () => createSkinTwin(parts.storage))
  }

  write(offset: number, bindOffset: number, count: number): void {
    this.kernel.writePalette(
      this.matrices.byteOffset + offset * MATRIX_BYTES,
      this.joints.byteOffset + offset * 4,
      this.inverseBinds.byteOffset + bindOffset * MATRIX_BYTES,
      count,
    )
  }
}
