import { Bits, Header, Id, Stage } from '../../../components/ids'
import { isAffine, multiply, storeWorldMatrix, transformAxis } from './matrix'
import { bitOf, bitset, header, matrixAt, scratch } from './memory'
import { add } from './vectors'

/** A feature's `InheritanceRule`. */
declare function inherit(eid: i32, out: usize): void

/** For an entity with a rule, or with a projective local matrix. */
function propagateAny(moved: usize, eid: i32, parent: i32): void {
  if (bitOf(bitset(Bits.CustomInheritance), eid)) inherit(eid, scratch)
  else multiply(scratch, matrixAt(Id.LocalToWorld, parent), matrixAt(Id.LocalToParent, eid))
  storeWorldMatrix(
    matrixAt(Id.LocalToWorld, eid),
    moved,
    eid,
    v128.load(scratch),
    v128.load(scratch, 16),
    v128.load(scratch, 32),
    v128.load(scratch, 48),
  )
}

/** Returns the first slot that needs `propagateAny`, or `toSlot`. With no call in it, the loop stays in registers. */
function propagateAffine(slot: i32, toSlot: i32, moved: usize): i32 {
  const order = header(Header.Order)
  const parentOf = header(Header.ParentOf)
  const runs = bitset(Bits.Runs + Stage.LocalToParent)
  const dirty = bitset(Bits.Dirty + Stage.LocalToParent)
  const custom = bitset(Bits.CustomInheritance)
  const worlds = matrixAt(Id.LocalToWorld, 0)
  const locals = matrixAt(Id.LocalToParent, 0)
  for (; slot < toSlot; slot++) {
    const eid = load<i32>(order + (slot << 2))
    const parent = load<i32>(parentOf + (eid << 2))
    if (!bitOf(runs, eid) || !(bitOf(dirty, eid) || bitOf(moved, parent))) continue
    const local = locals + (eid << 6)
    if (bitOf(custom, eid) || !isAffine(local)) break
    const above = worlds + (parent << 6)
    const x = v128.load(above)
    const y = v128.load(above, 16)
    const z = v128.load(above, 32)
    const origin = add(transformAxis(x, y, z, local + 48), v128.load(above, 48))
    storeWorldMatrix(
      worlds + (eid << 6),
      moved,
      eid,
      transformAxis(x, y, z, local),
      transformAxis(x, y, z, local + 16),
      transformAxis(x, y, z, local + 32),
      origin,
    )
  }
  return slot
}

/** LocalToWorld = the parent's LocalToWorld · LocalToParent, wherever either changed. */
export function propagate(slot: i32, toSlot: i32, movedIndex: i32): void {
  const moved = bitset(movedIndex)
  for (; (slot = propagateAffine(slot, toSlot, moved)) < toSlot; slot++) {
    const eid = load<i32>(header(Header.Order) + (slot << 2))
    propagateAny(moved, eid, load<i32>(header(Header.ParentOf) + (eid << 2)))
  }
}
