// Fits a polynomial to each curve on each row of its block.
import { newQuaternion } from '../../maths/scratch.js'
import { widthOf, type Track } from './clip.js'
import type { Curve } from './curves.js'
import { Block } from './format.js'
import { alignedWords, bakedBytes, groupsOf, isSameList, rowWordsOf, type PlannedBlock } from './plan-blocks.js'

/** Of a key's squared length. Files that store keys in 16 bits are within it. */
const UNIT_TOLERANCE = 1e-4
/** Keeps the inverse of a very short row's length within float32. */
const MAX_INVERSE_LENGTH = 1e30

const [a, b, c, d] = Array.from({ length: 4 }, newQuaternion)

/** Writes the polynomial for one row, where `curve.key` is the last before it, with its terms four floats apart. */
export function fit(
  curve: Curve,
  terms: number,
  times: Float32Array,
  row: number,
  out: Float32Array,
  at: number,
): void {
  const start = times[row]
  const length = row + 1 < times.length ? times[row + 1] - start : 0
  curve.time = start
  curve.evaluate(a)
  curve.time = start + length
  if (terms > 1) curve.evaluate(d)
  if (terms === 4) {
    curve.time = start + length / 3
    curve.evaluate(b)
    curve.time = start + (2 * length) / 3
    curve.evaluate(c)
  }
  for (let field = 0; field < curve.fields; field++, at += 4 * terms) {
    const whole = d[field] - a[field]
    out[at] = a[field]
    if (terms === 2) out[at + 4] = whole
    if (terms < 4) continue
    // The cubic through four evenly spaced values, in differences so that a constant stays exact.
    const third = b[field] - a[field]
    const twoThirds = c[field] - a[field]
    out[at + 4] = 9 * third - 4.5 * twoThirds + whole
    out[at + 8] = -22.5 * third + 18 * twoThirds - 4.5 * whole
    out[at + 12] = 13.5 * (third - twoThirds) + 4.5 * whole
  }
}

interface RowMap {
  readonly keys: Float32Array
  /** By row: the last key at or before it. */
  readonly keyOf: Int32Array
  /** By row: whether it runs from that key to the next, as most do. The last never does. */
  readonly spansKeys: Uint8Array
}

function mapRows(keys: Float32Array, times: Float32Array): RowMap {
  const keyOf = new Int32Array(times.length)
  const spansKeys = new Uint8Array(times.length)
  for (let row = 0, key = -1; row < times.length; row++) {
    while (key + 1 < keys.length && keys[key + 1] <= times[row]) key++
    keyOf[row] = key
    spansKeys[row] = Number(keys[key] === times[row] && key + 1 < keys.length && keys[key + 1] === times[row + 1])
  }
  return { keys, keyOf, spansKeys }
}

// A row that runs from key to key is fitted straight from those. The two quick ways for that are small loops of their
// own, so that a first clip does not wait long for V8 to optimise them.

function fitLines(curve: Curve, { keyOf, spansKeys }: RowMap, out: Float32Array, at: number, rowWords: number): void {
  const { values } = curve.track
  const width = widthOf(curve.track) | 0
  for (let row = 0; row < keyOf.length; row++, at += rowWords) {
    if (!spansKeys[row]) continue
    const from = keyOf[row] * width + curve.field
    out[at] = values[from]
    out[at + 4] = values[from + width] - values[from]
  }
}

function fitArc(values: Float32Array, from: number, out: Float32Array, at: number): void {
  let cosine = 0
  for (let field = from; field < from + 4; field++) cosine += values[field] * values[field + 4]
  const third = Math.cos(Math.acos(Math.min(Math.abs(cosine), 1)) / 3)
  // sin(θ/3) / sin θ and sin(2θ/3) / sin θ.
  const far = 1 / (4 * third * third - 1)
  const near = 2 * third * far
  const sign = cosine < 0 ? -1 : 1
  // The terms of `fit`'s cubic, for each of the two keys' weights.
  const start1 = 9 * near - 4.5 * far - 5.5
  const start2 = -22.5 * near + 18 * far + 9
  const end1 = sign * (9 * far - 4.5 * near + 1)
  const end2 = sign * (-22.5 * far + 18 * near - 4.5)
  const both3 = 13.5 * (near - far) - 4.5
  for (let field = from; field < from + 4; field++, at += 16) {
    const start = values[field]
    const end = values[field + 4]
    out[at] = start
    out[at + 4] = start1 * start + end1 * end
    out[at + 8] = start2 * start + end2 * end
    out[at + 12] = both3 * (start - sign * end)
  }
}

function fitArcs(
  { track }: Curve,
  { keyOf, spansKeys }: RowMap,
  out: Float32Array,
  at: number,
  rowWords: number,
): void {
  for (let row = 0; row < keyOf.length; row++, at += rowWords)
    if (spansKeys[row]) fitArc(track.values, 4 * keyOf[row], out, at)
}

function hasUnitKeys({ values }: Track): boolean {
  for (let at = 0; at < values.length; at += 4) {
    const square = values[at] ** 2 + values[at + 1] ** 2 + values[at + 2] ** 2 + values[at + 3] ** 2
    if (Math.abs(square - 1) > UNIT_TOLERANCE) return false
  }
  return true
}

function writeRows(block: PlannedBlock, floats: Float32Array, data: number): void {
  const { curves, terms, times } = block
  const rowWords = rowWordsOf(block)
  let rows = mapRows(curves[0].track.times, times)
  for (const [lane, curve] of curves.entries()) {
    const { track, fields } = curve
    const first = data + (lane >> 2) * fields * terms * 4 + (lane & 3)
    if (!isSameList(track.times, rows.keys)) rows = mapRows(track.times, times)
    const isLinear = terms > 1 && track.interpolation === 'linear'
    const isQuick = isLinear && (fields === 1 || hasUnitKeys(track))
    const fitQuickly = fields === 1 ? fitLines : fitArcs
    if (isQuick) fitQuickly(curve, rows, floats, first, rowWords)
    for (let row = 0; row < times.length; row++) {
      // On to the next row that the quick way has left. There is one, since it always leaves the last.
      if (isQuick) row = rows.spansKeys.indexOf(0, row)
      curve.key = rows.keyOf[row]
      fit(curve, terms, times, row, floats, first + row * rowWords)
    }
  }
}

/** Writes the blocks into `bakedBytes` of zeros. */
export function writeBlocks(blocks: readonly PlannedBlock[], buffer: ArrayBufferLike, address: number): void {
  const floats = new Float32Array(buffer, address, bakedBytes(blocks) / 4)
  const words = new Uint32Array(buffer, address, floats.length)
  let at = alignedWords((blocks.length + 1) * Block.Length)
  for (const [index, block] of blocks.entries()) {
    const { curves, terms, times } = block
    const data = at + alignedWords(2 * times.length)
    const record = index * Block.Length
    words[record + Block.Groups] = groupsOf(block)
    words[record + Block.Fields] = curves[0].fields
    words[record + Block.Terms] = terms
    words[record + Block.Rows] = times.length
    words[record + Block.Times] = address + 4 * at
    words[record + Block.Data] = address + 4 * data
    floats.set(times, at)
    for (let row = 0; row + 1 < times.length; row++)
      floats[at + times.length + row] = Math.min(1 / (times[row + 1] - times[row]), MAX_INVERSE_LENGTH)
    writeRows(block, floats, data)
    at = data + times.length * rowWordsOf(block)
  }
}
