import { Header } from '../../../components/ids'
import { ALL_LANES } from './lanes'
import { fieldAt, header, scratch } from './memory'
import { add, mul, splat, sub } from './vectors'

// The six orders share one formula and differ in four signs. Bits 0 to 5 are XYZ, XZY, YXZ, YZX, ZXY and ZYX.
const Y_BEFORE_Z = 0b001101
const Z_BEFORE_X = 0b111000
const X_BEFORE_Y = 0b010011
const ODD_ORDERS = 0b100110

/** Where the series' coefficients lie in the scratch space. V8 takes five steps to build a constant, and one to load it. */
const TABLE = 640
/** Three constants follow its ten terms. */
const HALF_ANGLE_TO_TURNS = TABLE + 160
const QUARTERS_PER_TURN = TABLE + 176
const ROUNDER = TABLE + 192

/** Call once the thread has its scratch space. */
export function prepareEuler(): void {
  let factor: f64 = 1
  // The Taylor series of the cosine and the sine, by turns, in quarters of a circle.
  for (let power = 0; power < 10; power++) {
    v128.store(scratch + (power << 4), splat(<f32>(power & 2 ? -factor : factor)), TABLE)
    factor *= Math.PI / 2 / (power + 1)
  }
  v128.store(scratch, f64x2.splat(1 / (4 * Math.PI)), HALF_ANGLE_TO_TURNS)
  v128.store(scratch, splat(4), QUARTERS_PER_TURN)
  v128.store(scratch, splat(12582912), ROUNDER)
}

/** The halves of two angles, as turns from −½ to ½. In float64, so that large angles stay accurate. */
// @inline
function halfAngleInTurns(angles: v128): v128 {
  const turns = f64x2.mul(f64x2.promote_low_f32x4(angles), v128.load(scratch, HALF_ANGLE_TO_TURNS))
  return f32x4.demote_f64x2_zero(f64x2.sub(turns, f64x2.nearest(turns)))
}

/** Writes the sines, and after them the cosines, of half of each angle. */
// @inline
function storeHalfSineAndCosine(out: usize, angles: v128): void {
  const upper = halfAngleInTurns(v128.shuffle<f64>(angles, angles, 1, 1))
  const quarters = mul(v128.shuffle<f64>(halfAngleInTurns(angles), upper, 0, 2), v128.load(scratch, QUARTERS_PER_TURN))
  // Adding 1.5 · 2²³ rounds to a whole number, and leaves that in the lowest bits.
  const quadrant = add(quarters, v128.load(scratch, ROUNDER))
  const r = sub(quarters, sub(quadrant, v128.load(scratch, ROUNDER)))
  // Within an eighth of a circle, five terms each are exact to float32.
  const r2 = mul(r, r)
  const sine = mul(r, series(r2, scratch + TABLE + 16))
  const cosine = series(r2, scratch + TABLE)
  const odd = i32x4.shl(quadrant, 31)
  const swap = v128.and(i32x4.shr_s(odd, 31), v128.xor(sine, cosine))
  const sign = i32x4.shl(i32x4.shr_u(quadrant, 1), 31)
  v128.store(out, v128.xor(v128.xor(sine, swap), sign))
  v128.store(out, v128.xor(v128.xor(cosine, swap), v128.xor(sign, odd)), 16)
}

/** Every other term from `terms` on, as a polynomial in `square`. */
// @inline
function series(square: v128, terms: usize): v128 {
  const tail = add(v128.load(terms, 64), mul(square, add(v128.load(terms, 96), mul(square, v128.load(terms, 128)))))
  return add(v128.load(terms), mul(square, add(v128.load(terms, 32), mul(square, tail))))
}

/** The same, but a 2D game's two angles of 0 cost next to nothing. */
// @inline
function storeHalves(out: usize, address: usize): void {
  const angles = v128.load(address)
  if (v128.any_true(angles)) return storeHalfSineAndCosine(out, angles)
  v128.store(out, angles)
  v128.store(out, v128.load(scratch, TABLE), 16)
}

/** `value`, negated if the order is among `orders`. */
// @inline
function signed(value: v128, orders: i32, order: i32): v128 {
  return v128.xor(value, i32x4.splat((orders >> order) << 31))
}

/** The shadow is written too, so that the result is not taken for a write of the user's. */
// @inline
function storeField(address: usize, lanes: i32, value: v128): void {
  const shadow = address + header(Header.ShadowOffset)
  if (lanes == ALL_LANES) {
    v128.store(address, value)
    v128.store(shadow, value)
    return
  }
  v128.store(scratch, value, 96)
  for (; lanes; lanes &= lanes - 1) {
    const at = ctz(lanes) << 2
    store<f32>(address + at, load<f32>(scratch + at, 96))
    store<f32>(shadow + at, load<f32>(scratch + at, 96))
  }
}

/** `firstOrder` is the XYZ component of the six that write the quaternion `output`. */
export function composeEuler(firstOrder: i32, output: i32, first: i32, lanes: i32): void {
  const reads = header(Header.InnerReads) + (first << 2)
  const stride = header(Header.FieldStride)
  // One order at a time. Neighbours nearly always share theirs.
  while (lanes) {
    const id = ctz(load<i32>(reads + (ctz(lanes) << 2)) >> firstOrder) + firstOrder
    const order = id - firstOrder
    const alike = lanes & i32x4.bitmask(i32x4.shl(v128.load(reads), 31 - id))
    lanes &= ~alike
    const angles = fieldAt(id, 0, first)
    for (let axis: usize = 0; axis < 3; axis++) storeHalves(scratch + (axis << 5), angles + axis * stride)
    const sx = v128.load(scratch)
    const cx = v128.load(scratch, 16)
    const sy = v128.load(scratch, 32)
    const cy = v128.load(scratch, 48)
    const sz = v128.load(scratch, 64)
    const cz = v128.load(scratch, 80)
    const out = fieldAt(output, 0, first)
    storeField(out, alike, add(mul(sx, mul(cy, cz)), signed(mul(cx, mul(sy, sz)), Y_BEFORE_Z, order)))
    storeField(out + stride, alike, add(mul(cx, mul(sy, cz)), signed(mul(sx, mul(cy, sz)), Z_BEFORE_X, order)))
    storeField(out + 2 * stride, alike, add(mul(cx, mul(cy, sz)), signed(mul(sx, mul(sy, cz)), X_BEFORE_Y, order)))
    storeField(out + 3 * stride, alike, add(mul(cx, mul(cy, cz)), signed(mul(sx, mul(sy, sz)), ODD_ORDERS, order)))
  }
}
