import { Bits, Header, Id, Stage } from '../../../components/ids'
import { multiply, projectiveBits, storeWorldMatrix, transformAxis } from './matrix'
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
    moved + ((eid >> 5) << 2),
    1 << eid,
    v128.load(scratch),
    v128.load(scratch, 16),
    v128.load(scratch, 32),
    v128.load(scratch, 48),
  )
}

// V8 would work these addresses out afresh on every turn of the loop, unless they are globals.
let runs: usize = 0
let dirty: usize = 0
let custom: usize = 0

/**
 * Returns the first slot that needs `propagateAny`, or `toSlot`. With no call in it, the loop stays in registers.
 * The tests are nested because `&&` and `||` compile to more branches.
 */
function propagateAffine(slot: i32, toSlot: i32, moved: usize): i32 {
  for (; slot < toSlot; slot++) {
    const eid = load<i32>(header(Header.Order) + (slot << 2))
    const parent = load<i32>(header(Header.ParentOf) + (eid << 2))
    const word = (eid >> 5) << 2
    const bit = 1 << eid
    if (!(load<i32>(dirty + word) & bit)) if (!bitOf(moved, parent)) continue
    if (!(load<i32>(runs + word) & bit)) continue
    const local = matrixAt(Id.LocalToParent, eid)
    if ((load<i32>(custom + word) & bit) | projectiveBits(local)) break
    const above = matrixAt(Id.LocalToWorld, parent)
    const x = v128.load(above)
    const y = v128.load(above, 16)
    const z = v128.load(above, 32)
    storeWorldMatrix(
      matrixAt(Id.LocalToWorld, eid),
      moved + word,
      bit,
      transformAxis(x, y, z, local),
      transformAxis(x, y, z, local + 16),
      transformAxis(x, y, z, local + 32),
      add(transformAxis(x, y, z, local + 48), v128.load(above, 48)),
    )
  }
  return slot
}

/** LocalToWorld = the parent's LocalToWorld · LocalToParent, wherever either changed. */
export function propagate(slot: i32, toSlot: i32, movedIndex: i32): void {
  const moved = bitset(movedIndex)
  runs = bitset(Bits.Runs + Stage.LocalToParent)
  dirty = bitset(Bits.Dirty + Stage.LocalToParent)
  custom = bitset(Bits.CustomInheritance)
  for (; (slot = propagateAffine(slot, toSlot, moved)) < toSlot; slot++) {
    const eid = load<i32>(header(Header.Order) + (slot << 2))
    propagateAny(moved, eid, load<i32>(header(Header.ParentOf) + (eid << 2)))
  }
}
