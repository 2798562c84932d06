// Sorts a clip's curves into blocks that share a time line, so that sampling is the same few steps for every track.
import type { Clip } from './clip.js'
import { curvesOf, type Curve } from './curves.js'
import { Block } from './format.js'

/** A block is split while its shared time line takes this many times the room of its curves' own keys. */
const MAX_GROWTH = 8
/** So many more keys are not worth a split. */
const SMALL_BLOCK_KEYS = 50_000

export interface PlannedBlock {
  readonly curves: readonly Curve[]
  /** Of each row's polynomial: 1, 2 or 4. */
  readonly terms: number
  /** Where each row starts. */
  readonly times: Float32Array
}

export function isSameList(a: Float32Array, b: Float32Array): boolean {
  if (a.length !== b.length) return false
  for (let at = 0; at < a.length; at++) if (a[at] !== b[at]) return false
  return true
}

/** 0, and every later time at which one of the curves has a key. */
function sharedTimes(curves: readonly Curve[]): Float32Array {
  const lists = [...new Set(curves.map(({ track }) => track.times))].filter(
    (list, at, all) => at === 0 || !isSameList(list, all[at - 1]),
  )
  const times = new Float32Array(lists.reduce((sum, list) => sum + list.length, 1))
  let length = 1
  for (const list of lists) {
    times.set(list, length)
    length += list.length
  }
  times.subarray(1).sort()
  length = 1
  for (let at = 1; at < times.length; at++) if (times[at] > times[length - 1]) times[length++] = times[at]
  return times.slice(0, length)
}

export function planBlocks({ tracks }: Clip): PlannedBlock[] {
  const kinds = new Map<string, { terms: number; curves: Curve[] }>()
  for (const curve of tracks.flatMap(curvesOf)) {
    const terms = curve.countTerms()
    const kind = `${curve.fields} ${terms}`
    if (!kinds.has(kind)) kinds.set(kind, { terms, curves: [] })
    kinds.get(kind)!.curves.push(curve)
  }
  const blocks: PlannedBlock[] = []
  const pending = [...kinds.values()]
  for (const { terms, curves } of pending) {
    const times = terms === 1 ? Float32Array.of(0) : sharedTimes(curves)
    const ownKeys = curves.reduce((sum, { track }) => sum + track.times.length, 0)
    if (curves.length > 4 && times.length * curves.length > SMALL_BLOCK_KEYS + MAX_GROWTH * ownKeys) {
      const half = Math.ceil(curves.length / 8) * 4
      pending.push({ terms, curves: curves.slice(0, half) }, { terms, curves: curves.slice(half) })
    } else blocks.push({ curves, terms, times })
  }
  return blocks
}

export const groupsOf = ({ curves }: PlannedBlock): number => Math.ceil(curves.length / 4)
export const alignedWords = (words: number): number => Math.ceil(words / 4) * 4
export const rowWordsOf = (block: PlannedBlock): number => groupsOf(block) * block.curves[0].fields * block.terms * 4

export function bakedBytes(blocks: readonly PlannedBlock[]): number {
  const wordsOf = (block: PlannedBlock): number =>
    alignedWords(2 * block.times.length) + block.times.length * rowWordsOf(block)
  return 4 * blocks.reduce((sum, block) => sum + wordsOf(block), alignedWords((blocks.length + 1) * Block.Length))
}
