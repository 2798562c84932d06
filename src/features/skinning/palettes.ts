// The skins' share of the world's memory, and the loop that fills it on either backend.
import { mat4 } from 'gl-matrix'
import { Id } from '../../components/ids.js'
import { MATRIX_BYTES } from '../../memory/layout.js'
import { matricesOf, type Storage } from '../../memory/storage.js'
import { copyMatrix } from '../../memory/values.js'
import { JOINT_BYTES } from '../../update/backends.js'
import { startKernel } from '../../update/kernels.js'
import { arenaOf, type FeatureParts } from '../../world/features.js'
import { BINARY } from './kernel.generated.js'

interface SkinKernel {
  /** Takes addresses. A joint of 0 was removed, and keeps its last matrix. */
  writePalette(palette: number, joints: number, inverseBinds: number, count: number): void
}

const joint = new Float32Array(16)
const inverseBind = new Float32Array(16)

function createSkinTwin(storage: Storage): SkinKernel {
  const floats = new Float32Array(storage.buffer)
  const integers = new Int32Array(storage.buffer)
  const worlds = matricesOf(storage, Id.LocalToWorld)
  return {
    writePalette(palette, joints, inverseBinds, count): void {
      for (let index = 0; index < count; index++) {
        const eid = integers[(joints >>> 2) + index]
        if (!eid) continue
        copyMatrix(worlds, eid * 16, joint, 0)
        copyMatrix(floats, (inverseBinds >>> 2) + index * 16, inverseBind, 0)
        mat4.multiply(joint, joint, inverseBind)
        copyMatrix(joint, 0, floats, (palette >>> 2) + index * 16)
      }
    },
  }
}

/** Offsets and counts are in joints. */
export class Palettes {
  readonly matrices: Float32Array
  /** In step with `matrices`. */
  readonly joints: Int32Array
  readonly inverseBinds: Float32Array
  private readonly kernel: SkinKernel

  constructor(parts: FeatureParts, capacity: number) {
    const arena = arenaOf(parts)
    const start = arena.allocate(capacity * JOINT_BYTES, 'skins')
    this.matrices = new Float32Array(arena.buffer, start, capacity * 16)
    this.inverseBinds = new Float32Array(arena.buffer, start + capacity * MATRIX_BYTES, capacity * 16)
    this.joints = new Int32Array(arena.buffer, start + 2 * capacity * MATRIX_BYTES, capacity)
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
