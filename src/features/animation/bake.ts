// Turns a clip into rows of polynomials on shared time lines, so that sampling is the same few steps for every track.
import { newQuaternion } from '../../maths/scratch.js'
import { isQuaternion, widthOf, type Clip } from './clip.js'
import { evaluateCurve, findKey, termsOf, type Curve } from './curves.js'
import { Block } from './format.js'

/** A fitted quaternion may be this far from the true one. Where it is further, its stretch of time is halved. */
const FIT_TOLERANCE = 1e-5
const MAX_HALVINGS = 6
/** A block is split while its shared time line takes this many times the room of its tracks' own keys. */
const MAX_GROWTH = 8
const SMALL_BLOCK_KEYS = 50_000

export interface BakedBlock {
  readonly curves: readonly Curve[]
  readonly terms: number
  readonly times: readonly number[]
}

const samples = [0, 1, 2, 3].map(newQuaternion)
const probe = newQuaternion()
/** Per field, per term. */
const coefficients = new Float64Array(16)

/** Fits `coefficients` to the curve between two times that have none of its keys between them. */
function fit(curve: Curve, terms: number, start: number, end: number): void {
  const key = findKey(curve.track.times, start)
  for (let at = 0; at < terms; at++)
    evaluateCurve(curve, key, start + (at && ((end - start) * at) / (terms - 1)), samples[at])
  for (let field = 0; field < curve.fields; field++) {
    const [a, b, c, d] = [samples[0][field], samples[1][field], samples[2][field], samples[3][field]]
    coefficients[field * 4] = a
    // The cubic through four evenly spaced values, in differences so that a constant stays exact.
    coefficients[field * 4 + 1] = terms === 2 ? b - a : 9 * (b - a) - 4.5 * (c - a) + (d - a)
    coefficients[field * 4 + 2] = -22.5 * (b - a) + 18 * (c - a) - 4.5 * (d - a)
    coefficients[field * 4 + 3] = 13.5 * (b - c) + 4.5 * (d - a)
  }
}

function fitsWell(curve: Curve, start: number, end: number): boolean {
  fit(curve, 4, start, end)
  // A cubic through those four values strays most near the ends.
  return [0.125, 0.875].every((u) => {
    evaluateCurve(curve, findKey(curve.track.times, start), start + u * (end - start), probe)
    return probe.every((value, field) => {
      const [a, b, c, d] = coefficients.subarray(field * 4)
      return Math.abs(a + u * (b + u * (c + u * d)) - value) <= FIT_TOLERANCE
    })
  })
}

function sharedTimes(curves: readonly Curve[]): number[] {
  const times = new Set([0])
  for (const track of new Set(curves.map(({ track }) => track)))
    for (const time of track.times) if (time > 0) times.add(time)
  return [...times].sort((a, b) => a - b)
}

/** Slerp is no polynomial, so fast rotations need more rows than they have keys. */
function refine(curves: readonly Curve[], times: readonly number[]): number[] {
  const refined = [0]
  for (const keyTime of times.slice(1)) {
    const pending = [[keyTime, 0]]
    for (let next; (next = pending.pop());) {
      const [start, [end, halvings]] = [refined.at(-1)!, next]
      const middle = Math.fround((start + end) / 2)
      const mayHalve = halvings < MAX_HALVINGS && start < middle && middle < end
      if (mayHalve && !curves.every((curve) => fitsWell(curve, start, end)))
        pending.push([end, halvings + 1], [middle, halvings + 1])
      else refined.push(end)
    }
  }
  return refined
}

export function planBlocks(clip: Clip): BakedBlock[] {
  const kinds = new Map<number, Curve[]>()
  for (const track of clip.tracks) {
    const fields = isQuaternion(track) ? 4 : 1
    for (let field = 0; field < widthOf(track); field += fields) {
      const curve: Curve = { track, field, fields }
      const kind = fields * 8 + termsOf(curve)
      if (!kinds.get(kind)?.push(curve)) kinds.set(kind, [curve])
    }
  }
  const blocks: BakedBlock[] = []
  const pending = [...kinds].map(([kind, curves]) => ({ terms: kind % 8, curves }))
  for (const { terms, curves } of pending) {
    const times = terms === 1 ? [0] : sharedTimes(curves)
    const ownKeys = curves.reduce((sum, { track }) => sum + track.times.length, 0)
    if (curves.length > 4 && times.length * curves.length > SMALL_BLOCK_KEYS + MAX_GROWTH * ownKeys) {
      const half = Math.ceil(curves.length / 8) * 4
      pending.push({ terms, curves: curves.slice(0, half) }, { terms, curves: curves.slice(half) })
    } else {
      blocks.push({ curves, terms, times: terms === 4 && curves[0].fields === 4 ? refine(curves, times) : times })
    }
  }
  return blocks
}

export const groupsOf = ({ curves }: BakedBlock): number => Math.ceil(curves.length / 4)
const alignedWords = (words: number): number => Math.ceil(words / 4) * 4
const rowWordsOf = (block: BakedBlock): number => groupsOf(block) * block.curves[0].fields * block.terms * 4

export function bakedBytes(blocks: readonly BakedBlock[]): number {
  const wordsOf = (block: BakedBlock): number =>
    alignedWords(2 * block.times.length) + block.times.length * rowWordsOf(block)
  return 4 * blocks.reduce((sum, block) => sum + wordsOf(block), alignedWords((blocks.length + 1) * Block.Length))
}

/** Writes the blocks into `bakedBytes` of zeros. */
export function writeBlocks(blocks: readonly BakedBlock[], buffer: ArrayBufferLike, address: number): void {
  const floats = new Float32Array(buffer, address, bakedBytes(blocks) / 4)
  const words = new Uint32Array(buffer, address, floats.length)
  let at = alignedWords((blocks.length + 1) * Block.Length)
  blocks.forEach((block, index) => {
    const { curves, terms, times } = block
    const { fields } = curves[0]
    const data = at + alignedWords(2 * times.length)
    words.set(
      [groupsOf(block), fields, terms, times.length, address + 4 * at, address + 4 * data],
      index * Block.Length,
    )
    floats.set(times, at)
    times.forEach((start, row) => {
      const end = times[row + 1] ?? start
      floats[at + times.length + row] = end > start ? Math.min(1 / (end - start), 1e30) : 0
      curves.forEach((curve, lane) => {
        fit(curve, terms, start, end)
        const first = data + row * rowWordsOf(block) + (lane >> 2) * fields * terms * 4 + (lane & 3)
        for (let field = 0; field < fields; field++) {
          for (let term = 0; term < terms; term++)
            floats[first + (field * terms + term) * 4] = coefficients[field * 4 + term]
        }
      })
    })
    at = data + times.length * rowWordsOf(block)
  })
}
