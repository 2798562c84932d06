// The twin of simd/assembly/propagate.ts.

import { Id, Stage } from '../../components/ids.js'
import { multiplyAt } from '../../maths/multiply.js'
import { hasBit, setBit } from '../../memory/bitset.js'
import { matricesOf, type Storage } from '../../memory/storage.js'
import { matricesDiffer } from '../../memory/values.js'
import type { InheritanceRule } from '../backend.js'

/** Stores a LocalToWorld that was built aside, and notes whether it moved. */
export function storeWorldMatrix(storage: Storage, eid: number, matrix: Float32Array): void {
  const worlds = matricesOf(storage, Id.LocalToWorld)
  if (matricesDiffer(matrix, 0, worlds, eid * 16)) setBit(storage.dirty[Stage.Moved], eid)
  worlds.set(matrix, eid * 16)
}

/** LocalToWorld = the parent's LocalToWorld · LocalToParent, wherever either changed. */
export function propagate(storage: Storage, fromSlot: number, toSlot: number, rule: InheritanceRule | undefined): void {
  const { order, parentOf } = storage
  const moved = storage.dirty[Stage.Moved]
  const runs = storage.runs[Stage.LocalToParent]
  const dirty = storage.dirty[Stage.LocalToParent]
  const worlds = matricesOf(storage, Id.LocalToWorld)
  const locals = matricesOf(storage, Id.LocalToParent)
  for (let slot = fromSlot; slot < toSlot; slot++) {
    const eid = order[slot]
    const parent = parentOf[eid]
    if (!hasBit(runs, eid) || !(hasBit(dirty, eid) || hasBit(moved, parent))) continue
    if (rule && hasBit(storage.customInheritance, eid)) {
      rule.inherit(eid, storage.scratchMatrix.byteOffset)
      storeWorldMatrix(storage, eid, storage.scratchMatrix)
    } else if (multiplyAt(worlds, eid * 16, worlds, parent * 16, locals, eid * 16, true)) {
      setBit(moved, eid)
    }
  }
}
