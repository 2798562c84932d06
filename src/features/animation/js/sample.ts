// The twin of ../assembly/sample.ts, a lane at a time. A time comes in an array, as passing a number may allocate it.
import { quat } from 'gl-matrix'
import { EULER_ORDERS } from '../../../components/catalog.js'
import { Header } from '../../../components/ids.js'
import { eulerToQuaternion } from '../../../maths/euler.js'
import { newQuaternion } from '../../../maths/scratch.js'
import { Block, Factor, Lanes, Tables } from '../format.js'
import { wordAt, writeChannel, type Memory } from './memory.js'

const [first, second] = [newQuaternion(), newQuaternion()]

function findRow(floats: Float32Array, times: number, rows: number, time: Float32Array): number {
  let row = 0
  while (rows > 1) {
    const half = rows >> 1
    if (floats[times + row + half] <= time[0]) row += half
    rows -= half
  }
  return row
}

/** `target` is a table of slots if `isDirect`, and otherwise a pose. */
export function sampleBlocks(
  { floats, words }: Memory,
  tables: number,
  time: Float32Array,
  target: number,
  isDirect: boolean,
): void {
  const stride = isDirect ? words[Header.FieldStride] >>> 2 : 1
  let lanes = words[tables + Tables.Lanes] >>> 2
  for (let block = words[tables + Tables.Blocks] >>> 2; words[block + Block.Groups]; block += Block.Length) {
    const groups = words[block + Block.Groups]
    const fields = words[block + Block.Fields]
    const terms = words[block + Block.Terms]
    const rows = words[block + Block.Rows]
    const times = words[block + Block.Times] >>> 2
    const row = findRow(floats, times, rows, time)
    const u = (time[0] - floats[times + row]) * floats[times + rows + row]
    let data = (words[block + Block.Data] >>> 2) + row * groups * fields * terms * 4
    for (let group = 0; group < groups; group++, data += fields * terms * 4, lanes += Lanes.Length) {
      for (let lane = 0; lane < 4; lane++) {
        const base = isDirect ? words[target + (words[lanes + Lanes.Slot + lane] >>> 2)] >>> 2 : target
        if (!base) continue
        const at = base + (words[lanes + (isDirect ? Lanes.FromSlot : Lanes.InPose) + lane] >>> 2)
        for (let field = 0, term = data + lane; field < fields; field++, term += terms * 4) {
          let value = floats[term]
          if (terms === 2) value += u * floats[term + 4]
          if (terms === 4) value += u * (floats[term + 4] + u * (floats[term + 8] + u * floats[term + 12]))
          floats[at + field * stride] = value
        }
      }
    }
  }
}

function readFactor(memory: Memory, factor: number, pose: number, rest: number, out: Float64Array): Float64Array {
  const { floats, words } = memory
  const channel = wordAt(memory, factor, Factor.Channel)
  const others = words[factor + Factor.IsFixed] ? factor + Factor.Fixed : rest + channel
  for (let field = 0; field < 4; field++)
    out[field] = floats[(words[factor + Factor.Fields] & (1 << field) ? pose + channel : others) + field]
  const order = words[factor + Factor.Order] | 0
  return order < 0 ? out : eulerToQuaternion(out, out, EULER_ORDERS[order])
}

export function sample(memory: Memory, tables: number, time: Float32Array, pose: number, rest: number): void {
  sampleBlocks(memory, tables, time, pose, false)
  compose(memory, tables, pose, rest)
}

export function compose(memory: Memory, tables: number, pose: number, rest: number): void {
  const end = wordAt(memory, tables, Tables.FactorsEnd)
  for (let pair = wordAt(memory, tables, Tables.Factors); pair < end; pair += 2 * Factor.Length) {
    readFactor(memory, pair, pose, rest, first)
    quat.multiply(first, first, readFactor(memory, pair + Factor.Length, pose, rest, second))
    writeChannel(memory, pose + wordAt(memory, pair, Factor.Product), first)
  }
}
