import { add, mul, negateWhere, pick, splat, sub } from '../../../update/simd/assembly/vectors'
import { storeQuaternions } from './words'

/** With the result normalised, these leave an error under 0.0001. */
const SLERP_TERMS = 8

/** Of two quaternions that are each one vector. */
// @inline
export function product(a: v128, b: v128): v128 {
  const ofX = mul(mul(v128.shuffle<f32>(a, a, 0, 0, 0, 0), v128.shuffle<f32>(b, b, 3, 2, 1, 0)), f32x4(1, -1, 1, -1))
  const ofY = mul(mul(v128.shuffle<f32>(a, a, 1, 1, 1, 1), v128.shuffle<f32>(b, b, 2, 3, 0, 1)), f32x4(1, 1, -1, -1))
  const ofZ = mul(mul(v128.shuffle<f32>(a, a, 2, 2, 2, 2), v128.shuffle<f32>(b, b, 1, 0, 3, 2)), f32x4(-1, 1, 1, -1))
  return add(add(mul(v128.shuffle<f32>(a, a, 3, 3, 3, 3), b), ofX), add(ofY, ofZ))
}

// @inline
function dot(x: v128, y: v128, z: v128, w: v128, a: v128, b: v128, c: v128, d: v128): v128 {
  return add(add(mul(x, a), mul(y, b)), add(mul(z, c), mul(w, d)))
}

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

/** One field of four channels, from the halves that `slerp` has interleaved. */
// @inline
function lower(first: v128, second: v128): v128 {
  return v128.shuffle<f64>(first, second, 0, 2)
}

// @inline
function upper(first: v128, second: v128): v128 {
  return v128.shuffle<f64>(first, second, 1, 3)
}

// @inline
function interleaveXY(first: usize, second: usize): v128 {
  return v128.shuffle<f32>(v128.load(first), v128.load(second), 0, 4, 1, 5)
}

// @inline
function interleaveZW(first: usize, second: usize): v128 {
  return v128.shuffle<f32>(v128.load(first), v128.load(second), 2, 6, 3, 7)
}

/** Moves four channels of one pose towards those of another by `t`, the short way round. 1 copies them, and 0 is idle. */
// @inline
export function slerp(channels: v128, pose: usize, target: usize, t: v128): void {
  const c0 = <usize>i32x4.extract_lane(channels, 0)
  const c1 = <usize>i32x4.extract_lane(channels, 1)
  const c2 = <usize>i32x4.extract_lane(channels, 2)
  const c3 = <usize>i32x4.extract_lane(channels, 3)
  // prettier-ignore
  const
    ab01 = interleaveXY(pose + c0, pose + c1), ab23 = interleaveXY(pose + c2, pose + c3),
    cd01 = interleaveZW(pose + c0, pose + c1), cd23 = interleaveZW(pose + c2, pose + c3),
    a = lower(ab01, ab23), b = upper(ab01, ab23), c = lower(cd01, cd23), d = upper(cd01, cd23),
    xy01 = interleaveXY(target + c0, target + c1), xy23 = interleaveXY(target + c2, target + c3),
    zw01 = interleaveZW(target + c0, target + c1), zw23 = interleaveZW(target + c2, target + c3),
    x = lower(xy01, xy23), y = upper(xy01, xy23), z = lower(zw01, zw23), w = upper(zw01, zw23)
  const isWhole = f32x4.ge(t, splat(1))
  const isBetween = v128.andnot(f32x4.gt(t, splat(0)), isWhole)
  // The other lanes may hold another animator's leftovers, which must not choose the length of the series.
  const cosine = pick(isBetween, dot(x, y, z, w, a, b, c, d), splat(1))
  const cosineLessOne = sub(f32x4.abs(cosine), splat(1))
  const ofOld = slerpWeight(sub(splat(1), t), cosineLessOne)
  const ofNew = negateWhere(f32x4.lt(cosine, splat(0)), slerpWeight(t, cosineLessOne))
  const p = add(mul(a, ofOld), mul(x, ofNew))
  const q = add(mul(b, ofOld), mul(y, ofNew))
  const r = add(mul(c, ofOld), mul(z, ofNew))
  const s = add(mul(d, ofOld), mul(w, ofNew))
  const scale = f32x4.div(splat(1), f32x4.sqrt(f32x4.pmax(dot(p, q, r, s, p, q, r, s), splat(1e-30))))
  storeQuaternions(
    channels,
    pose,
    pick(isBetween, mul(p, scale), pick(isWhole, x, a)),
    pick(isBetween, mul(q, scale), pick(isWhole, y, b)),
    pick(isBetween, mul(r, scale), pick(isWhole, z, c)),
    pick(isBetween, mul(s, scale), pick(isWhole, w, d)),
  )
}

/** The same angles, from −π to π. */
// @inline
export function withinHalfTurn(angles: v128): v128 {
  return sub(angles, mul(f32x4.nearest(mul(angles, splat(<f32>(0.5 / Math.PI)))), splat(<f32>(2 * Math.PI))))
}

/** `order` is an index into `EULER_ORDERS`. */
// @inline
export function fromEuler(angles: v128, order: i32): v128 {
  const half = mul(withinHalfTurn(angles), splat(0.5))
  const square = mul(half, half)
  let sine = splat(1)
  let cosine = splat(1)
  // Within a quarter of a circle, these Taylor series are exact to float32.
  for (let power = 12; power > 0; power -= 2) {
    sine = sub(splat(1), mul(mul(square, splat(1 / <f32>(power * (power + 1)))), sine))
    cosine = sub(splat(1), mul(mul(square, splat(1 / <f32>(power * (power - 1)))), cosine))
  }
  sine = mul(sine, half)
  const x = v128.and(v128.shuffle<f32>(sine, cosine, 0, 0, 0, 4), i32x4(-1, 0, 0, -1))
  const y = v128.and(v128.shuffle<f32>(sine, cosine, 1, 1, 1, 5), i32x4(0, -1, 0, -1))
  const z = v128.and(v128.shuffle<f32>(sine, cosine, 2, 2, 2, 6), i32x4(0, 0, -1, -1))
  // The orders come in pairs with the same first axis, and the second of a pair swaps the other two.
  const first = order < 2 ? x : order < 4 ? y : z
  const earlier = order < 2 ? y : x
  const later = order < 4 ? z : y
  return product(order & 1 ? product(earlier, later) : product(later, earlier), first)
}
