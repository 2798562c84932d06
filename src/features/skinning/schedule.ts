// Which skins to compute. A frame reads only flat arrays here, front to back however the skins were culled: following
// an object per skin, or jumping about the buffer, costs as much in cache misses as the palettes do.
import { lowestBit } from '../../components/catalog.js'
import { clearBit, hasBit, setBit, type Bitset } from '../../memory/bitset.js'
import { RangeAllocator } from '../../memory/ranges.js'
import type { Palettes } from './palettes.js'

/** A skin's row, at `slot * Row.Length`. Offsets and the count are in joints. */
const enum Row {
  Offset,
  BindOffset,
  Count,
  JointWordsEnd,
  Length,
}

export class SkinSchedule {
  private readonly slots: RangeAllocator
  private readonly rows: Int32Array
  /** From twice a skin's offset: its joints, as pairs of a bitset word's index and its bits. */
  private readonly jointWords: Int32Array
  /** All by slot. */
  private readonly visible: Bitset
  private readonly stale: Bitset
  private readonly watched: Bitset

  constructor(private readonly palettes: Palettes) {
    const { length } = palettes.joints
    this.slots = new RangeAllocator(length)
    this.rows = new Int32Array(length * Row.Length)
    this.jointWords = new Int32Array(2 * length)
    this.visible = new Int32Array(Math.ceil(length / 32))
    this.watched = new Int32Array(this.visible.length)
    this.stale = new Int32Array(this.visible.length)
  }

  /** Call it once the skin's joints are in place. Returns the skin's slot. */
  add(offset: number, bindOffset: number, count: number): number {
    const words = new Map<number, number>()
    for (const joint of this.palettes.joints.subarray(offset, offset + count)) {
      words.set(joint >> 5, (words.get(joint >> 5) ?? 0) | (1 << joint))
    }
    this.jointWords.set([...words].flat(), 2 * offset)
    // Every skin has a joint, so slots run out no sooner than room for joints does.
    const slot = this.slots.allocate(1)!
    this.rows.set([offset, bindOffset, count, 2 * (offset + words.size)], slot * Row.Length)
    this.setCulled(slot, false)
    return slot
  }

  remove(slot: number): void {
    this.setCulled(slot, true)
    clearBit(this.watched, slot)
    this.slots.free(slot, 1)
  }

  watch(slot: number): void {
    setBit(this.watched, slot)
  }

  setCulled(slot: number, culled: boolean): void {
    if (culled) {
      clearBit(this.visible, slot)
      clearBit(this.stale, slot)
    } else if (!hasBit(this.visible, slot)) {
      setBit(this.visible, slot)
      setBit(this.stale, slot)
    }
  }

  private hasJointIn(slot: number, set: Bitset): boolean {
    const { jointWords, rows } = this
    const row = slot * Row.Length
    for (let at = 2 * rows[row + Row.Offset]; at < rows[row + Row.JointWordsEnd]; at += 2) {
      if (set[jointWords[at]] & jointWords[at + 1]) return true
    }
    return false
  }

  /** `written` is told the slot of each watched skin that is computed. */
  run(moved: Bitset, written: (slot: number) => void): void {
    const { rows, visible, stale, watched } = this
    const words = (this.slots.end + 31) >> 5
    // Deciding first lets the processor fetch many skins' words at once.
    for (let word = 0; word < words; word++) {
      for (let bits = visible[word]; bits; bits &= bits - 1) {
        if (this.hasJointIn((word << 5) + lowestBit(bits), moved)) stale[word] |= bits & -bits
      }
    }
    for (let word = 0; word < words; word++) {
      for (let bits = stale[word]; bits; bits &= bits - 1) {
        const slot = (word << 5) + lowestBit(bits)
        const row = slot * Row.Length
        this.palettes.write(rows[row + Row.Offset], rows[row + Row.BindOffset], rows[row + Row.Count])
        if (hasBit(watched, slot)) written(slot)
      }
      stale[word] = 0
    }
  }
}
