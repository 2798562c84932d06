// The skinning kernel: a module of its own, so that only those who skin download it.
import { Id } from '../../../components/ids'
import { multiply } from '../../../update/simd/assembly/matrix'
import { matrixAt } from '../../../update/simd/assembly/memory'

/** A joint of 0 was removed, and keeps its last matrix. */
export function writePalette(palette: usize, joints: usize, inverseBinds: usize, count: i32): void {
  for (let index = 0; index < count; index++) {
    const joint = load<i32>(joints + (index << 2))
    if (joint) multiply(palette + (index << 6), matrixAt(Id.LocalToWorld, joint), inverseBinds + (index << 6))
  }
}
