import { Header } from '../../../components/ids'
import { fieldAt, header, scratch } from './memory'
import { add, lanesWith, mul, negateWhere, pick, splat, sub } from './vectors'

// The six orders share one formula and differ in four signs. Bits 0 to 5 are XYZ, XZY, YXZ, YZX, ZXY and ZYX.
const Y_BEFORE_Z = 0b001101
const Z_BEFORE_X = 0b111000
const X_BEFORE_Y = 0b010011
const ODD_ORDERS = 0b100110

/** The halves of two angles, as turns from −½ to ½. In float64, so that large angles stay accurate. */
// @inline
function halfAngleInTurns(angles: v128): v128 {
  const turns = f64x2.mul(f64x2.promote_low_f32x4(angles), f64x2.splat(1 / (4 * Math.PI)))
  return f32x4.demote_f64x2_zero(f64x2.sub(turns, f64x2.nearest(turns)))
}

// @inline
function hornerStep(coefficient: f32, square: v128, rest: v128): v128 {
  return add(splat(coefficient), mul(square, rest))
}

/** Writes the sines, and after them the cosines, of half of each angle. */
function storeHalfSineAndCosine(out: usize, angles: v128): void {
  const upper = halfAngleInTurns(v128.shuffle<f64>(angles, angles, 1, 1))
  const quarters = mul(v128.shuffle<f64>(halfAngleInTurns(angles), upper, 0, 2), splat(4))
  const whole = f32x4.nearest(quarters)
  // Within ±π/4, these Taylor series are exact to float32.
  const r = mul(sub(quarters, whole), splat(<f32>(Math.PI / 2)))
  const r2 = mul(r, r)
  const sineTail = hornerStep(1.0 / 120, r2, hornerStep(-1.0 / 5040, r2, splat(1.0 / 362880)))
  const sine = mul(r, hornerStep(1, r2, hornerStep(-1.0 / 6, r2, sineTail)))
  const cosineTail = hornerStep(1.0 / 24, r2, hornerStep(-1.0 / 720, r2, splat(1.0 / 40320)))
  const cosine = hornerStep(1, r2, hornerStep(-0.5, r2, cosineTail))

  // Adding 1.5 · 2²³ leaves the whole number in the lowest bits, in one step where a conversion takes several.
  const quadrant = add(whole, splat(12582912))
  const swapped = lanesWith(quadrant, 1)
  v128.store(out, negateWhere(lanesWith(quadrant, 2), pick(swapped, cosine, sine)))
  v128.store(out, negateWhere(lanesWith(i32x4.add(quadrant, i32x4.splat(1)), 2), pick(swapped, sine, cosine)), 16)
}

/** The shadow is written too, so that the result is not taken for a write of the user's. */
// @inline
function storeField(address: usize, wanted: v128, value: v128): void {
  const shadow = address + header(Header.ShadowOffset)
  v128.store(address, pick(wanted, value, v128.load(address)))
  v128.store(shadow, pick(wanted, value, v128.load(shadow)))
}

/** `firstOrder` is the XYZ component of the six that write the quaternion `output`. */
// @inline
export function composeEuler(firstOrder: i32, output: i32, first: i32, lanes: i32): void {
  const orders = i32x4.shr_u(v128.load(header(Header.InnerReads) + (first << 2)), firstOrder)
  let x = splat(0)
  let y = x
  let z = x
  const inPairs = v128.or(orders, v128.shuffle<f64>(orders, orders, 1, 1))
  for (let rest = (i32x4.extract_lane(inPairs, 0) | i32x4.extract_lane(inPairs, 1)) & 63; rest; rest &= rest - 1) {
    const order = ctz(rest)
    const used = lanesWith(orders, 1 << order)
    x = pick(used, v128.load(fieldAt(firstOrder + order, 0, first)), x)
    y = pick(used, v128.load(fieldAt(firstOrder + order, 1, first)), y)
    z = pick(used, v128.load(fieldAt(firstOrder + order, 2, first)), z)
  }
  storeHalfSineAndCosine(scratch, x)
  storeHalfSineAndCosine(scratch + 32, y)
  storeHalfSineAndCosine(scratch + 64, z)
  const sx = v128.load(scratch)
  const cx = v128.load(scratch, 16)
  const sy = v128.load(scratch, 32)
  const cy = v128.load(scratch, 48)
  const sz = v128.load(scratch, 64)
  const cz = v128.load(scratch, 80)

  const wanted = i32x4.ne(v128.and(i32x4.splat(lanes), i32x4(1, 2, 4, 8)), i32x4.splat(0))
  storeField(
    fieldAt(output, 0, first),
    wanted,
    add(mul(sx, mul(cy, cz)), negateWhere(lanesWith(orders, Y_BEFORE_Z), mul(cx, mul(sy, sz)))),
  )
  storeField(
    fieldAt(output, 1, first),
    wanted,
    add(mul(cx, mul(sy, cz)), negateWhere(lanesWith(orders, Z_BEFORE_X), mul(sx, mul(cy, sz)))),
  )
  storeField(
    fieldAt(output, 2, first),
    wanted,
    add(mul(cx, mul(cy, sz)), negateWhere(lanesWith(orders, X_BEFORE_Y), mul(sx, mul(sy, cz)))),
  )
  storeField(
    fieldAt(output, 3, first),
    wanted,
    add(mul(cx, mul(cy, cz)), negateWhere(lanesWith(orders, ODD_ORDERS), mul(sx, mul(sy, sz)))),
  )
}
