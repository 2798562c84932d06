import { Bits, Header, Id, Stage } from '../../../components/ids'
import { storeWorldMatrix, transform } from './matrix'
import { bitOf, bitset, header, matrixAt, scratch } from './memory'

/** A feature's `InheritanceRule`. */
declare function inherit(eid: i32, out: usize): void

function propagateByRule(out: usize, moved: usize, eid: i32): void {
  inherit(eid, scratch)
  storeWorldMatrix(
    out,
    moved,
    eid,
    v128.load(scratch),
    v128.load(scratch, 16),
    v128.load(scratch, 32),
    v128.load(scratch, 48),
  )
}

// @inline
function propagateSlots(fromSlot: i32, toSlot: i32, movedIndex: i32, hasRule: bool): void {
  const order = header(Header.Order)
  const parentOf = header(Header.ParentOf)
  const runs = bitset(Bits.Runs + Stage.LocalToParent)
  const dirty = bitset(Bits.Dirty + Stage.LocalToParent)
  const moved = bitset(movedIndex)
  const worlds = matrixAt(Id.LocalToWorld, 0)
  const locals = matrixAt(Id.LocalToParent, 0)
  for (let slot = fromSlot; slot < toSlot; slot++) {
    const eid = load<i32>(order + (slot << 2))
    const parent = load<i32>(parentOf + (eid << 2))
    if (!bitOf(runs, eid) || !(bitOf(dirty, eid) || bitOf(moved, parent))) continue
    if (hasRule && bitOf(bitset(Bits.CustomInheritance), eid)) {
      propagateByRule(worlds + (eid << 6), moved, eid)
      continue
    }
    const above = worlds + (parent << 6)
    const local = locals + (eid << 6)
    const x = v128.load(above)
    const y = v128.load(above, 16)
    const z = v128.load(above, 32)
    const w = v128.load(above, 48)
    storeWorldMatrix(
      worlds + (eid << 6),
      moved,
      eid,
      transform(x, y, z, w, local),
      transform(x, y, z, w, local + 16),
      transform(x, y, z, w, local + 32),
      transform(x, y, z, w, local + 48),
    )
  }
}

/** LocalToWorld = the parent's LocalToWorld · LocalToParent, wherever either changed. */
export function propagate(fromSlot: i32, toSlot: i32, movedIndex: i32): void {
  // The loop is compiled twice, so that a world with no rule pays nothing for the check.
  if (header(Header.HasInheritanceRule)) propagateSlots(fromSlot, toSlot, movedIndex, true)
  else propagateSlots(fromSlot, toSlot, movedIndex, false)
}
