// Addresses in the world's memory, which the header at address 0 lists.
import { Bits, Header, Size, Stage } from '../../../components/ids'

/** This thread's working space. Globals belong to the instance, so each thread has its own. */
export let scratch: usize = 0

export function setScratch(thread: i32): void {
  scratch = header(Header.Scratch) + thread * Size.ScratchBytes
}

// @inline
export function header(entry: i32): usize {
  return load<usize>(entry << 2)
}

// @inline
export function bitset(index: i32): usize {
  return header(Header.Bitsets) + <usize>index * header(Header.BitsetStride)
}

// @inline
export function wordAt(index: i32, word: i32): usize {
  return bitset(index) + (word << 2)
}

// @inline
export function addBits(address: usize, bits: i32): void {
  store<i32>(address, load<i32>(address) | bits)
}

// @inline
export function bitOf(set: usize, eid: i32): i32 {
  return (load<i32>(set + ((eid >> 5) << 2)) >>> eid) & 1
}

// @inline
export function fieldAt(id: i32, field: i32, eid: i32): usize {
  return header(Header.Values + id) + <usize>field * header(Header.FieldStride) + (eid << 2)
}

// @inline
export function matrixAt(id: i32, eid: i32): usize {
  return header(Header.Values + id) + (eid << 6)
}

// @inline
export function movedSet(): usize {
  return bitset(Bits.Dirty + Stage.Moved)
}

/** Makes `stages` dirty on those of the entities in `bits` that they run on. */
export function makeDirty(stages: i32, word: i32, bits: i32): void {
  for (; stages; stages &= stages - 1) {
    const stage = ctz(stages)
    const affected = bits & load<i32>(wordAt(Bits.Runs + stage, word))
    if (affected) addBits(wordAt(Bits.Dirty + stage, word), affected)
  }
}
