// The JavaScript twin of ../assembly/kernel.ts.
import type { Storage } from '../../../memory/storage.js'
import type { SharedKernel } from '../../../update/kernels.js'
import { Batch, Command, Driven, Job, Tables, Working } from '../format.js'
import { addChange, blend, copy, subtract } from './blend.js'
import { wordAt, type Memory } from './memory.js'
import { compose, sample, sampleBlocks } from './sample.js'

// In arrays, as passing a number may allocate it.
const FIRST_FRAME = new Float32Array(1)
const time = new Float32Array(1)
const weight = new Float32Array(1)

function write(memory: Memory, tables: number, pose: number, slots: number): void {
  const { floats, words } = memory
  const end = wordAt(memory, tables, Tables.End)
  for (let entry = wordAt(memory, tables, Tables.Vectors); entry < end; entry += Driven.Length) {
    const channel = wordAt(memory, entry, Driven.Channel)
    const slot = wordAt(memory, slots, channel >> 2)
    if (!slot) continue
    const stride = wordAt(memory, entry, Driven.Stride)
    const fields = words[entry + Driven.Fields]
    for (let field = 0; fields >> field; field++)
      if (fields & (1 << field)) floats[slot + field * stride] = floats[pose + channel + field]
  }
}

function runCommand(memory: Memory, command: number, poses: number, poseLength: number): void {
  const job: Job = memory.words[command + Command.Job]
  const tables = wordAt(memory, command, Command.Tables)
  const rest = wordAt(memory, command, Command.Rest)
  const slots = wordAt(memory, command, Command.Slots)
  const pose = poses + Working.Pose * poseLength
  const sampled = poses + Working.Sample * poseLength
  const mean = poses + Working.Mean * poseLength
  const weights = poses + Working.Weights * poseLength
  time[0] = memory.floats[command + Command.Time]
  weight[0] = memory.floats[command + Command.Weight]
  if (job === Job.Direct) return sampleBlocks(memory, tables, time, slots, true)
  if (job === Job.Write) return write(memory, tables, pose, slots)
  if (job === Job.Rest) return copy(memory, tables, pose, rest)
  if (job === Job.Compose) return compose(memory, tables, pose, pose)
  if (job === Job.Cover) return blend(memory, job, tables, pose, mean, weight, weights)
  if (job === Job.Mix && weight[0] >= 1) return sample(memory, tables, time, pose, rest)
  sample(memory, tables, time, sampled, rest)
  if (job === Job.Mix) return blend(memory, job, tables, pose, sampled, weight, weights)
  if (job === Job.Average) return blend(memory, job, tables, mean, sampled, weight, weights)
  if (job === Job.AddChange) {
    sample(memory, tables, FIRST_FRAME, mean, rest)
    subtract(memory, tables, sampled, mean)
  }
  addChange(memory, tables, pose, sampled, weight)
}

export function createAnimationTwin({ buffer }: Storage): SharedKernel {
  const memory = { floats: new Float32Array(buffer), words: new Uint32Array(buffer) }
  return {
    run(from, to, batches): void {
      for (let index = from; index < to; index++) {
        const batch = (batches >>> 2) + index * Batch.Length
        const poses = wordAt(memory, batch, Batch.Poses)
        const poseLength = wordAt(memory, batch, Batch.PoseBytes)
        const end = wordAt(memory, batch, Batch.End)
        memory.floats.fill(0, poses + Working.Weights * poseLength, poses + Working.Count * poseLength)
        for (let command = wordAt(memory, batch, Batch.Start); command < end; command += Command.Length)
          runCommand(memory, command, poses, poseLength)
      }
    },
  }
}
