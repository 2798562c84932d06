// The twin of ../assembly/blend.ts, a number at a time.
import { quat } from 'gl-matrix'
import { FULL_CIRCLE } from '../../../maths/plane.js'
import { newQuaternion } from '../../../maths/scratch.js'
import { slerpFrom } from '../../../maths/slerp.js'
import { Driven, Job, Tables } from '../format.js'
import { readChannel, wordAt, writeChannel, type Memory } from './memory.js'

const IDENTITY = newQuaternion()
const [old, wanted] = [newQuaternion(), newQuaternion()]
const share = new Float64Array(1)

export function copy(memory: Memory, tables: number, pose: number, source: number): void {
  const { floats } = memory
  const end = wordAt(memory, tables, Tables.End)
  for (let entry = wordAt(memory, tables, Tables.Vectors); entry < end; entry += Driven.Length) {
    const channel = wordAt(memory, entry, Driven.Channel)
    for (let at = channel; at < channel + 4; at++) floats[pose + at] = floats[source + at]
  }
}

/** Leaves in `share` how far a job moves one number, and keeps the weight of that number's mean, which is at `at`. */
function takeShare(floats: Float32Array, job: Job, weight: Float32Array, at: number): void {
  if (job === Job.Mix) share[0] = weight[0]
  else if (job === Job.Average) {
    floats[at] += weight[0]
    share[0] = weight[0] / floats[at]
  } else {
    share[0] = floats[at]
    floats[at] = 0
  }
}

export function blend(
  memory: Memory,
  job: Job,
  tables: number,
  pose: number,
  target: number,
  weight: Float32Array,
  weights: number,
): void {
  const { floats, words } = memory
  const angles = wordAt(memory, tables, Tables.Angles)
  const quaternions = wordAt(memory, tables, Tables.Quaternions)
  const end = wordAt(memory, tables, Tables.End)
  let entry = wordAt(memory, tables, Tables.Vectors)
  for (; entry < quaternions; entry += Driven.Length) {
    let at = wordAt(memory, entry, Driven.Channel)
    for (let fields = words[entry + Driven.Fields]; fields; fields >>= 1, at++) {
      if (!(fields & 1)) continue
      takeShare(floats, job, weight, weights + at)
      let way = floats[target + at] - floats[pose + at]
      if (entry >= angles) way -= FULL_CIRCLE * Math.round(way / FULL_CIRCLE)
      if (share[0] >= 1) floats[pose + at] = floats[target + at]
      else if (share[0] > 0) floats[pose + at] += share[0] * way
    }
  }
  for (; entry < end && words[entry + Driven.Fields]; entry += Driven.Length) {
    const channel = wordAt(memory, entry, Driven.Channel)
    takeShare(floats, job, weight, weights + channel)
    if (!(share[0] > 0)) continue
    readChannel(memory, target + channel, wanted)
    if (share[0] < 1) slerpFrom(wanted, readChannel(memory, pose + channel, old), share)
    writeChannel(memory, pose + channel, wanted)
  }
}

export function subtract(memory: Memory, tables: number, sample: number, reference: number): void {
  const quaternions = wordAt(memory, tables, Tables.Quaternions)
  const end = wordAt(memory, tables, Tables.End)
  for (let entry = wordAt(memory, tables, Tables.Vectors); entry < end; entry += Driven.Length) {
    const channel = wordAt(memory, entry, Driven.Channel)
    readChannel(memory, sample + channel, wanted)
    readChannel(memory, reference + channel, old)
    if (entry >= quaternions) quat.multiply(wanted, quat.conjugate(old, old), wanted)
    else for (let field = 0; field < 4; field++) wanted[field] -= old[field]
    writeChannel(memory, sample + channel, wanted)
  }
}

export function addChange(memory: Memory, tables: number, pose: number, change: number, weight: Float32Array): void {
  const { floats, words } = memory
  const quaternions = wordAt(memory, tables, Tables.Quaternions)
  const end = wordAt(memory, tables, Tables.End)
  let entry = wordAt(memory, tables, Tables.Vectors)
  for (; entry < quaternions; entry += Driven.Length) {
    let at = wordAt(memory, entry, Driven.Channel)
    for (let fields = words[entry + Driven.Fields]; fields; fields >>= 1, at++)
      if (fields & 1) floats[pose + at] += weight[0] * floats[change + at]
  }
  let doublings = 0
  for (share[0] = weight[0]; share[0] > 1; share[0] /= 2) doublings++
  for (; entry < end && words[entry + Driven.Fields]; entry += Driven.Length) {
    const channel = wordAt(memory, entry, Driven.Channel)
    readChannel(memory, change + channel, wanted)
    if (share[0] < 1) slerpFrom(wanted, IDENTITY, share)
    for (let left = doublings; left > 0; left--) quat.multiply(wanted, wanted, wanted)
    quat.multiply(wanted, readChannel(memory, pose + channel, old), wanted)
    writeChannel(memory, pose + channel, wanted)
  }
}
