// Samples a clip, four curves to a step.
import { Header } from '../../../components/ids'
import { header } from '../../../update/simd/assembly/memory'
import { add, mul, pick, splat } from '../../../update/simd/assembly/vectors'
import { Block, Factor, Lanes, Tables } from '../format'
import { fromEuler, product } from './quaternions'
import { gather, lanesAt, scatter, storeQuaternions, word } from './words'

// @inline
function evaluate(data: usize, terms: i32, u: v128): v128 {
  if (terms == 1) return v128.load(data)
  const slope =
    terms == 2
      ? v128.load(data, 16)
      : add(v128.load(data, 16), mul(u, add(v128.load(data, 32), mul(u, v128.load(data, 48)))))
  return add(v128.load(data), mul(u, slope))
}

/** The last row that starts at or before `time`. */
// @inline
function findRow(times: usize, rows: i32, time: f32): i32 {
  let row = 0
  while (rows > 1) {
    const half = rows >> 1
    row = select(row + half, row, load<f32>(times + ((row + half) << 2)) <= time)
    rows -= half
  }
  return row
}

/** `target` is a table of slots if `isDirect`, and otherwise a pose. */
// @inline
function sampleBlocks(tables: usize, time: f32, target: usize, isDirect: bool): void {
  const stride = header(Header.FieldStride)
  let lanes = word(tables, Tables.Lanes)
  for (let block = word(tables, Tables.Blocks); word(block, Block.Groups); block += Block.Length * 4) {
    const groups = <i32>word(block, Block.Groups)
    const fields = <i32>word(block, Block.Fields)
    const terms = <i32>word(block, Block.Terms)
    const rows = <i32>word(block, Block.Rows)
    const times = word(block, Block.Times)
    const row = findRow(times, rows, time)
    const u = splat((time - load<f32>(times + (row << 2))) * load<f32>(times + ((rows + row) << 2)))
    const step = terms << 4
    let data = word(block, Block.Data) + row * groups * fields * step
    for (let group = 0; group < groups; group++, data += fields * step, lanes += Lanes.Length * 4) {
      const x = evaluate(data, terms, u)
      if (isDirect) {
        const slots = gather(v128.load(lanes, Lanes.Slot * 4), target)
        const wanted = i32x4.bitmask(i32x4.ne(slots, i32x4.splat(0)))
        const at = i32x4.add(slots, v128.load(lanes, Lanes.FromSlot * 4))
        scatter(at, 0, x, wanted)
        if (fields == 1) continue
        scatter(at, stride, evaluate(data + step, terms, u), wanted)
        scatter(at, 2 * stride, evaluate(data + 2 * step, terms, u), wanted)
        scatter(at, 3 * stride, evaluate(data + 3 * step, terms, u), wanted)
      } else if (fields == 1) {
        v128.store32_lane(target + word(lanes, 0), x, 0)
        v128.store32_lane(target + word(lanes, 1), x, 1)
        v128.store32_lane(target + word(lanes, 2), x, 2)
        v128.store32_lane(target + word(lanes, 3), x, 3)
      } else {
        const y = evaluate(data + step, terms, u)
        const z = evaluate(data + 2 * step, terms, u)
        storeQuaternions(v128.load(lanes), target, x, y, z, evaluate(data + 3 * step, terms, u))
      }
    }
  }
}

function rotationOf(factor: usize, pose: usize, rest: usize): v128 {
  const channel = word(factor, Factor.Channel)
  const others = v128.load(word(factor, Factor.IsFixed) ? factor + Factor.Fixed * 4 : rest + channel)
  const value = pick(lanesAt(factor + Factor.Fields * 4), v128.load(pose + channel), others)
  const order = <i32>word(factor, Factor.Order)
  return order < 0 ? value : fromEuler(value, order)
}

export function sampleToSlots(tables: usize, time: f32, slots: usize): void {
  sampleBlocks(tables, time, slots, true)
}

/** Writes the numbers that the clip drives, with one rotation for each joint, and leaves the others as they are. */
export function sample(tables: usize, time: f32, pose: usize, rest: usize): void {
  sampleBlocks(tables, time, pose, false)
  compose(tables, pose, rest)
}

export function compose(tables: usize, pose: usize, rest: usize): void {
  for (let pair = word(tables, Tables.Factors); pair < word(tables, Tables.FactorsEnd); pair += 8 * Factor.Length) {
    const whole = product(rotationOf(pair, pose, rest), rotationOf(pair + 4 * Factor.Length, pose, rest))
    v128.store(pose + word(pair, Factor.Product), whole)
  }
}
