// Samples and blends clips, four tracks to a step. Its twin is ../twin.ts.
import { Header } from '../../../components/ids'
import { header } from '../../../update/simd/assembly/memory'
import { add, mul, negateWhere, pick, splat, sub } from '../../../update/simd/assembly/vectors'
import { Block, Command, Lanes, Mode } from '../format'

// @inline
function word(address: usize, index: i32): usize {
  return load<usize>(address + (index << 2))
}

// @inline
function evaluate(data: usize, terms: i32, u: v128): v128 {
  if (terms == 1) return v128.load(data)
  const slope =
    terms == 2
      ? v128.load(data, 16)
      : add(v128.load(data, 16), mul(u, add(v128.load(data, 32), mul(u, v128.load(data, 48)))))
  return add(v128.load(data), mul(u, slope))
}

/** The four floats at `base` plus each lane of `offsets`. */
// @inline
function gather(offsets: v128, base: usize): v128 {
  let values = v128.load32_zero(base + i32x4.extract_lane(offsets, 0))
  values = v128.load32_lane(base + i32x4.extract_lane(offsets, 1), values, 1)
  values = v128.load32_lane(base + i32x4.extract_lane(offsets, 2), values, 2)
  return v128.load32_lane(base + i32x4.extract_lane(offsets, 3), values, 3)
}

/** The reverse of `gather`, for the lanes whose bit is set in `wanted`. */
// @inline
function scatter(offsets: v128, base: usize, values: v128, wanted: i32): void {
  if (wanted & 1) v128.store32_lane(base + i32x4.extract_lane(offsets, 0), values, 0)
  if (wanted & 2) v128.store32_lane(base + i32x4.extract_lane(offsets, 1), values, 1)
  if (wanted & 4) v128.store32_lane(base + i32x4.extract_lane(offsets, 2), values, 2)
  if (wanted & 8) v128.store32_lane(base + i32x4.extract_lane(offsets, 3), values, 3)
}

// @inline
function dot(x: v128, y: v128, z: v128, w: v128, a: v128, b: v128, c: v128, d: v128): v128 {
  return add(add(mul(x, a), mul(y, b)), add(mul(z, c), mul(w, d)))
}

/** With the result normalised, these leave an error under 0.0001. */
const SLERP_TERMS = 8

// @inline
function addSlerpTerm(term: i32, square: v128, cosineLessOne: v128, rest: v128): v128 {
  const factor = mul(sub(square, splat(<f32>(term * term))), splat(1 / <f32>(term * (2 * term + 1))))
  return add(splat(1), mul(mul(factor, cosineLessOne), rest))
}

/** sin(tθ) / sin θ, as a series in cos θ − 1. */
// @inline
function slerpWeight(t: v128, cosineLessOne: v128): v128 {
  const square = mul(t, t)
  let sum = splat(1)
  // Rotations within 50° of each other need only three terms.
  if (v128.any_true(f32x4.lt(cosineLessOne, splat(-0.1)))) {
    for (let term = SLERP_TERMS; term > 3; term--) sum = addSlerpTerm(term, square, cosineLessOne, sum)
  }
  sum = addSlerpTerm(3, square, cosineLessOne, sum)
  sum = addSlerpTerm(2, square, cosineLessOne, sum)
  return mul(t, addSlerpTerm(1, square, cosineLessOne, sum))
}

/** Moves the stored quaternions towards x, y, z, w by `t`, the short way round. */
function blendQuaternions(at: v128, wanted: i32, t: v128, x: v128, y: v128, z: v128, w: v128): void {
  const stride = header(Header.FieldStride)
  const isWhole = f32x4.ge(t, splat(1))
  if (!i32x4.all_true(isWhole)) {
    const a = gather(at, 0)
    const b = gather(at, stride)
    const c = gather(at, 2 * stride)
    const d = gather(at, 3 * stride)
    const cosine = dot(x, y, z, w, a, b, c, d)
    const cosineLessOne = sub(f32x4.abs(cosine), splat(1))
    const ofOld = slerpWeight(sub(splat(1), t), cosineLessOne)
    const ofNew = negateWhere(f32x4.lt(cosine, splat(0)), slerpWeight(t, cosineLessOne))
    const p = add(mul(a, ofOld), mul(x, ofNew))
    const q = add(mul(b, ofOld), mul(y, ofNew))
    const r = add(mul(c, ofOld), mul(z, ofNew))
    const s = add(mul(d, ofOld), mul(w, ofNew))
    const scale = f32x4.div(splat(1), f32x4.sqrt(f32x4.pmax(dot(p, q, r, s, p, q, r, s), splat(1e-30))))
    x = pick(isWhole, x, mul(p, scale))
    y = pick(isWhole, y, mul(q, scale))
    z = pick(isWhole, z, mul(r, scale))
    w = pick(isWhole, w, mul(s, scale))
  }
  storeQuaternions(at, wanted, stride, x, y, z, w)
}

// @inline
function storeQuaternions(at: v128, wanted: i32, stride: usize, x: v128, y: v128, z: v128, w: v128): void {
  scatter(at, 0, x, wanted)
  scatter(at, stride, y, wanted)
  scatter(at, 2 * stride, z, wanted)
  scatter(at, 3 * stride, w, wanted)
}

/** How far each lane is to move towards its sample. Records the weight that it then has. */
// @inline
function takeShare(command: usize, mode: i32, channels: v128): v128 {
  const weight = v128.load32_splat(command, Command.Weight * 4)
  const weights = word(command, Command.Weights)
  const stored = gather(channels, weights)
  if (mode == Mode.Claim) {
    scatter(channels, weights, sub(f32x4.pmin(stored, splat(0)), weight), 15)
    return splat(0)
  }
  const before = pick(f32x4.lt(stored, splat(0)), f32x4.pmax(add(splat(1), stored), splat(0)), stored)
  const added = mode == Mode.Rest ? f32x4.pmax(sub(splat(1), before), splat(0)) : weight
  const total = add(before, added)
  scatter(channels, weights, total, 15)
  return f32x4.div(added, total)
}

function blendGroup(
  command: usize,
  lanes: usize,
  at: v128,
  wanted: i32,
  fields: i32,
  data: usize,
  terms: i32,
  u: v128,
): void {
  const mode = <i32>word(command, Command.Mode)
  const channels = v128.load(lanes, Lanes.Channel * 4)
  const t = takeShare(command, mode, channels)
  wanted &= i32x4.bitmask(f32x4.gt(t, splat(0)))
  if (!wanted) return
  const rest = word(command, Command.Rest)
  const step = terms << 4
  const x = mode == Mode.Rest ? gather(channels, rest) : evaluate(data, terms, u)
  if (fields == 1) {
    const old = gather(at, 0)
    scatter(at, 0, pick(f32x4.ge(t, splat(1)), x, add(old, mul(t, sub(x, old)))), wanted)
  } else if (mode == Mode.Rest) {
    blendQuaternions(
      at,
      wanted,
      t,
      x,
      gather(channels, rest + 4),
      gather(channels, rest + 8),
      gather(channels, rest + 12),
    )
  } else {
    const y = evaluate(data + step, terms, u)
    blendQuaternions(at, wanted, t, x, y, evaluate(data + 2 * step, terms, u), evaluate(data + 3 * step, terms, u))
  }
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

function runCommand(command: usize): void {
  const replaces = word(command, Command.Mode) == Mode.Replace
  const slots = word(command, Command.Slots)
  const time = load<f32>(command, Command.Time * 4)
  const stride = header(Header.FieldStride)
  let lanes = word(command, Command.Lanes)
  for (let block = word(command, Command.Blocks); word(block, Block.Groups); block += Block.Length * 4) {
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
      const offsets = gather(v128.load(lanes, Lanes.Slot * 4), slots)
      const wanted = i32x4.bitmask(i32x4.ne(offsets, i32x4.splat(0)))
      const at = i32x4.add(offsets, v128.load(lanes, Lanes.Base * 4))
      if (!wanted) continue
      if (!replaces) blendGroup(command, lanes, at, wanted, fields, data, terms, u)
      else if (fields == 1) scatter(at, 0, evaluate(data, terms, u), wanted)
      else {
        const x = evaluate(data, terms, u)
        const y = evaluate(data + step, terms, u)
        storeQuaternions(
          at,
          wanted,
          stride,
          x,
          y,
          evaluate(data + 2 * step, terms, u),
          evaluate(data + 3 * step, terms, u),
        )
      }
    }
  }
}

/** Runs the commands of the animators whose first command is in the range. The list ends with one that starts. */
export function run(from: i32, to: i32, commands: usize): void {
  let isOurs = false
  for (let index = from; ; index++) {
    const command = commands + index * Command.Length * 4
    const starts = <i32>word(command, Command.Starts)
    if (starts && index >= to) return
    if (starts) isOurs = true
    if (starts > 0) memory.fill(word(command, Command.Weights), 0, starts << 2)
    if (isOurs) runCommand(command)
  }
}
