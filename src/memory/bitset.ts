import { lowestBit } from '../components/catalog.js'

/** One bit per entity id, 32 to a word. */
export type Bitset = Int32Array

export function hasBit(set: Bitset, index: number): boolean {
  return (set[index >> 5] & (1 << index)) !== 0
}

export function setBit(set: Bitset, index: number): void {
  set[index >> 5] |= 1 << index
}

export function clearBit(set: Bitset, index: number): void {
  set[index >> 5] &= ~(1 << index)
}

export function flipBit(set: Bitset, index: number): void {
  set[index >> 5] ^= 1 << index
}

/** Clears and returns the lowest set bit above `after`, or 0 (which is no entity's id) if there is none. */
export function takeNext(set: Bitset, after: number, words: number): number {
  let word = (after + 1) >> 5
  let bits = word < words ? set[word] & (-1 << (after + 1)) : 0
  while (bits === 0) {
    if (++word >= words) return 0
    bits = set[word]
  }
  set[word] ^= bits & -bits
  return (word << 5) + lowestBit(bits)
}

/** Returns whether `source` held anything. */
export function mergeInto(target: Bitset, source: Bitset, words: number): boolean {
  let any = false
  for (let word = 0; word < words; word++) {
    if (source[word] === 0) continue
    target[word] |= source[word]
    any = true
  }
  return any
}
