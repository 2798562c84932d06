// The skins' share of the world's memory, and the loop that fills it on either backend.
import { Id } from '../../components/ids.js'
import { multiplyAt } from '../../maths/multiply.js'
import { MATRIX_BYTES } from '../../memory/layout.js'
import { matricesOf, type Storage } from '../../memory/storage.js'
import { startKernel } from '../../update/kernels.js'
import type { FeatureParts } from '../../world/features.js'
import { BINARY } from './kernel.generated.js'

export interface SkinKernel {
  /** Takes addresses. A joint of 0 was removed, and keeps its last matrix. */
  writePalette(palette: number, joints: number, inverseBinds: number, count: number): void
}

function createSkinTwin(storage: Storage): SkinKernel {
  const floats = new Float32Array(storage.buffer)
  const integers = new Int32Array(storage.buffer)
  const worlds = matricesOf(storage, Id.LocalToWorld)
  return {
    writePalette(palette, joints, inverseBinds, count): void {
      for (let index = 0; index < count; index++) {
        const eid = integers[(joints >>> 2) + index]
        if (eid)
          multiplyAt(floats, (palette >>> 2) + index * 16, worlds, eid * 16, floats, (inverseBinds >>> 2) + index * 16)
      }
    },
  }
}

export function startSkinKernel(parts: FeatureParts): SkinKernel {
  return startKernel(parts, BINARY, () => createSkinTwin(parts.storage))
}

/** Offsets and counts are in joints. */
export class Palettes {
  readonly matrices: Float32Array
  /** In step with `matrices`. */
  readonly joints: Int32Array
  readonly inverseBinds: Float32Array
  private readonly kernel: SkinKernel

  constructor(parts: FeatureParts, capacity: number) {
    const { buffer, layout } = parts.storage
    const start = layout.arenaAt
    this.matrices = new Float32Array(buffer, start, capacity * 16)
    this.inverseBinds = new Float32Array(buffer, start + capacity * MATRIX_BYTES, capacity * 16)
    this.joints = new Int32Array(buffer, start + 2 * capacity * MATRIX_BYTES, capacity)
    this.kernel = startSkinKernel(parts)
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
