import { lowestBit } from '../components/catalog.js'

/** One bit per entity id, 32 to a word. */
export type Bitset = Int32Array

export function createBitset(ids: number): Bitset {
  return new Int32Array(Math.ceil(ids / 32))
}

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

export function countBits(bits: number): number {
  bits -= (bits >>> 1) & 0x55555555
  bits = (bits & 0x33333333) + ((bits >>> 2) & 0x33333333)
  return Math.imul((bits + (bits >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24
}

/** The lowest set bit above `after`, or 0 if there is none. */
export function findNextBit(set: Bitset, after: number, words: number): number {
  let word = (after + 1) >> 5
  let bits = word < words ? set[word] & (-1 << (after + 1)) : 0
  while (bits === 0) {
    if (++word >= words) return 0
    bits = set[word]
  }
  return (word << 5) + lowestBit(bits)
}
