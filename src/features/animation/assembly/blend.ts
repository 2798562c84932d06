// Blends poses, on the channels that one clip drives.
import { add, mul, pick, splat, sub } from '../../../update/simd/assembly/vectors'
import { Driven, Job, Tables } from '../format'
import { product, slerp, withinHalfTurn } from './quaternions'
import { gather, lanesAt, scatter, word } from './words'

const ENTRY = Driven.Length * 4

/** The channels of four entries. */
// @inline
function channelsFrom(entry: usize): v128 {
  return gather(i32x4(0, ENTRY, 2 * ENTRY, 3 * ENTRY), entry)
}

export function copy(tables: usize, pose: usize, source: usize): void {
  for (let entry = word(tables, Tables.Vectors); entry < word(tables, Tables.End); entry += ENTRY) {
    const channel = word(entry, Driven.Channel)
    v128.store(pose + channel, v128.load(source + channel))
  }
}

/** How far a job moves numbers whose mean weighs `before`. */
// @inline
function shareOf(job: i32, weight: v128, before: v128): v128 {
  return job == Job.Average ? f32x4.div(weight, add(before, weight)) : before
}

// @inline
function weightAfter(job: i32, weight: v128, before: v128): v128 {
  return job == Job.Average ? add(before, weight) : splat(0)
}

/** Moves `pose` towards `target`, as far as `job` says: `Mix`, `Average` or `Cover`. */
export function blend(job: i32, tables: usize, pose: usize, target: usize, amount: f32, weights: usize): void {
  const weight = splat(amount)
  const angles = word(tables, Tables.Angles)
  const quaternions = word(tables, Tables.Quaternions)
  let entry = word(tables, Tables.Vectors)
  for (; entry < quaternions; entry += ENTRY) {
    const channel = word(entry, Driven.Channel)
    const isDriven = lanesAt(entry + Driven.Fields * 4)
    let t = weight
    if (job != Job.Mix) {
      const before = v128.load(weights + channel)
      t = shareOf(job, weight, before)
      v128.store(weights + channel, pick(isDriven, weightAfter(job, weight, before), before))
    }
    const old = v128.load(pose + channel)
    const wanted = v128.load(target + channel)
    const way = entry < angles ? sub(wanted, old) : withinHalfTurn(sub(wanted, old))
    const value = pick(f32x4.ge(t, splat(1)), wanted, add(old, mul(t, way)))
    v128.store(pose + channel, pick(v128.and(isDriven, f32x4.gt(t, splat(0))), value, old))
  }
  for (; entry < word(tables, Tables.End); entry += 4 * ENTRY) {
    const channels = channelsFrom(entry)
    let t = weight
    if (job != Job.Mix) {
      const before = gather(channels, weights)
      t = shareOf(job, weight, before)
      scatter(channels, weights, weightAfter(job, weight, before), 15)
    }
    slerp(channels, pose, target, v128.and(t, i32x4.ne(channels, i32x4.splat(0))))
  }
}

/** Turns a sample into its change from `reference`. */
export function subtract(tables: usize, sample: usize, reference: usize): void {
  const quaternions = word(tables, Tables.Quaternions)
  for (let entry = word(tables, Tables.Vectors); entry < word(tables, Tables.End); entry += ENTRY) {
    const channel = word(entry, Driven.Channel)
    const value = v128.load(sample + channel)
    const first = v128.load(reference + channel)
    const change = entry < quaternions ? sub(value, first) : product(mul(first, f32x4(-1, -1, -1, 1)), value)
    v128.store(sample + channel, change)
  }
}

/** Adds `change` by a weight that may be over 1. */
export function addChange(tables: usize, pose: usize, change: usize, weight: f32, spare: usize): void {
  const quaternions = word(tables, Tables.Quaternions)
  for (let entry = word(tables, Tables.Vectors); entry < quaternions; entry += ENTRY) {
    const channel = word(entry, Driven.Channel)
    const added = v128.and(lanesAt(entry + Driven.Fields * 4), mul(splat(weight), v128.load(change + channel)))
    v128.store(pose + channel, add(v128.load(pose + channel), added))
  }
  // Slerp does not reach past its ends, so the rotation is cut down to a part that is doubled afterwards.
  let doublings = 0
  for (; weight > 1; weight /= 2) doublings++
  for (let group = quaternions; group < word(tables, Tables.End); group += 4 * ENTRY) {
    const channels = channelsFrom(group)
    for (let entry = group; entry < group + 4 * ENTRY; entry += ENTRY)
      v128.store(spare + word(entry, Driven.Channel), f32x4(0, 0, 0, 1))
    slerp(channels, spare, change, v128.and(splat(weight), i32x4.ne(channels, i32x4.splat(0))))
    for (let entry = group; entry < group + 4 * ENTRY; entry += ENTRY) {
      const channel = word(entry, Driven.Channel)
      let part = v128.load(spare + channel)
      for (let left = doublings; left > 0; left--) part = product(part, part)
      v128.store(pose + channel, product(v128.load(pose + channel), part))
    }
  }
}
