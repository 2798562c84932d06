// Reading records, and moving four numbers at a time.

// @inline
export function word(record: usize, member: i32): usize {
  return load<usize>(record + (member << 2))
}

/** The four words at `base` plus each lane of `offsets`. */
// @inline
export function gather(offsets: v128, base: usize): v128 {
  let values = v128.load32_zero(base + i32x4.extract_lane(offsets, 0))
  values = v128.load32_lane(base + i32x4.extract_lane(offsets, 1), values, 1)
  values = v128.load32_lane(base + i32x4.extract_lane(offsets, 2), values, 2)
  return v128.load32_lane(base + i32x4.extract_lane(offsets, 3), values, 3)
}

/** The reverse of `gather`, for the lanes whose bit is set in `wanted`. */
// @inline
export function scatter(offsets: v128, base: usize, values: v128, wanted: i32): void {
  if (wanted & 1) v128.store32_lane(base + i32x4.extract_lane(offsets, 0), values, 0)
  if (wanted & 2) v128.store32_lane(base + i32x4.extract_lane(offsets, 1), values, 1)
  if (wanted & 4) v128.store32_lane(base + i32x4.extract_lane(offsets, 2), values, 2)
  if (wanted & 8) v128.store32_lane(base + i32x4.extract_lane(offsets, 3), values, 3)
}

/** A mask of the lanes whose bit is set in the word at `address`. */
// @inline
export function lanesAt(address: usize): v128 {
  return i32x4.gt_s(v128.and(v128.load32_splat(address), i32x4(1, 2, 4, 8)), i32x4.splat(0))
}

/** Stores four quaternions, given field by field, each at `base` plus its lane of `offsets`. */
// @inline
export function storeQuaternions(offsets: v128, base: usize, x: v128, y: v128, z: v128, w: v128): void {
  const xyLow = v128.shuffle<f32>(x, y, 0, 4, 1, 5)
  const xyHigh = v128.shuffle<f32>(x, y, 2, 6, 3, 7)
  const zwLow = v128.shuffle<f32>(z, w, 0, 4, 1, 5)
  const zwHigh = v128.shuffle<f32>(z, w, 2, 6, 3, 7)
  v128.store(base + i32x4.extract_lane(offsets, 0), v128.shuffle<f64>(xyLow, zwLow, 0, 2))
  v128.store(base + i32x4.extract_lane(offsets, 1), v128.shuffle<f64>(xyLow, zwLow, 1, 3))
  v128.store(base + i32x4.extract_lane(offsets, 2), v128.shuffle<f64>(xyHigh, zwHigh, 0, 2))
  v128.store(base + i32x4.extract_lane(offsets, 3), v128.shuffle<f64>(xyHigh, zwHigh, 1, 3))
}
