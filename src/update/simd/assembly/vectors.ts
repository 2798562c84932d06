// Short names for float32x4 arithmetic.

// @inline
export function splat(value: f32): v128 {
  return f32x4.splat(value)
}

// @inline
export function add(a: v128, b: v128): v128 {
  return f32x4.add(a, b)
}

// @inline
export function sub(a: v128, b: v128): v128 {
  return f32x4.sub(a, b)
}

// @inline
export function mul(a: v128, b: v128): v128 {
  return f32x4.mul(a, b)
}

/** `a` in the lanes where `mask` is set, and `b` elsewhere. */
// @inline
export function pick(mask: v128, a: v128, b: v128): v128 {
  return v128.bitselect(a, b, mask)
}

/** A mask of the lanes that hold any of `bits`. */
// @inline
export function lanesWith(masks: v128, bits: i32): v128 {
  return i32x4.ne(v128.and(masks, i32x4.splat(bits)), i32x4.splat(0))
}

/** Flips the sign in the lanes where `mask` is set. */
// @inline
export function negateWhere(mask: v128, value: v128): v128 {
  return v128.xor(value, i32x4.shl(mask, 31))
}

// @inline
function rotateLanes(v: v128): v128 {
  return v128.shuffle<f32>(v, v, 1, 2, 0, 3)
}

// @inline
export function cross(a: v128, b: v128): v128 {
  return rotateLanes(sub(mul(a, rotateLanes(b)), mul(rotateLanes(a), b)))
}

// @inline
export function sumOfThree(v: v128): f32 {
  return f32x4.extract_lane(v, 0) + f32x4.extract_lane(v, 1) + f32x4.extract_lane(v, 2)
}
