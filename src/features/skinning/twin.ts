// The JavaScript twin of assembly/kernel.ts.
import { Id } from '../../components/ids.js'
import { multiplyAt } from '../../maths/multiply.js'
import { matricesOf, type Storage } from '../../memory/storage.js'

export interface SkinKernel {
  /** Takes addresses. A joint of 0 was removed, and keeps its last matrix. */
  writePalette(palette: number, joints: number, inverseBinds: number, count: number): void
}

export function createSkinTwin(storage: Storage): SkinKernel {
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
