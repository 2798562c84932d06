// Runs a frame's commands: sample, blend, write. Its twin is in ../js.
import { Batch, Command, Driven, Job, Tables, Working } from '../format'
import { addChange, blend, copy, subtract } from './blend'
import { compose, sample, sampleToSlots } from './sample'
import { word } from './words'

function write(tables: usize, pose: usize, slots: usize): void {
  for (let entry = word(tables, Tables.Vectors); entry < word(tables, Tables.End); entry += Driven.Length * 4) {
    const channel = word(entry, Driven.Channel)
    const slot = load<usize>(slots + (channel >> 2))
    if (!slot) continue
    const fields = word(entry, Driven.Fields)
    const stride = word(entry, Driven.Stride)
    if (fields & 1) store<u32>(slot, word(pose + channel, 0))
    if (fields & 2) store<u32>(slot + stride, word(pose + channel, 1))
    if (fields & 4) store<u32>(slot + 2 * stride, word(pose + channel, 2))
    if (fields & 8) store<u32>(slot + 3 * stride, word(pose + channel, 3))
  }
}

function runCommand(command: usize, poses: usize, poseBytes: usize): void {
  const job = <i32>word(command, Command.Job)
  const tables = word(command, Command.Tables)
  const rest = word(command, Command.Rest)
  const time = load<f32>(command, Command.Time * 4)
  const weight = load<f32>(command, Command.Weight * 4)
  const pose = poses + poseBytes * Working.Pose
  const sampled = poses + poseBytes * Working.Sample
  const mean = poses + poseBytes * Working.Mean
  const weights = poses + poseBytes * Working.Weights
  if (job == Job.Direct) return sampleToSlots(tables, time, word(command, Command.Slots))
  if (job == Job.Write) return write(tables, pose, word(command, Command.Slots))
  if (job == Job.Rest) return copy(tables, pose, rest)
  if (job == Job.Compose) return compose(tables, pose, pose)
  if (job == Job.Cover) return blend(job, tables, pose, mean, 0, weights)
  if (job == Job.Mix && weight >= 1) return sample(tables, time, pose, rest)
  sample(tables, time, sampled, rest)
  if (job == Job.Mix) return blend(job, tables, pose, sampled, weight, weights)
  if (job == Job.Average) return blend(job, tables, mean, sampled, weight, weights)
  if (job == Job.AddChange) {
    sample(tables, 0, mean, rest)
    subtract(tables, sampled, mean)
  }
  addChange(tables, pose, sampled, weight, mean)
}

export function run(from: i32, to: i32, batches: usize): void {
  for (let index = from; index < to; index++) {
    const batch = batches + index * Batch.Length * 4
    const poses = word(batch, Batch.Poses)
    const poseBytes = word(batch, Batch.PoseBytes)
    // The poses may have changed their size, or a thread may have been given up on.
    memory.fill(poses + poseBytes * Working.Weights, 0, poseBytes)
    for (let command = word(batch, Batch.Start); command < word(batch, Batch.End); command += Command.Length * 4)
      runCommand(command, poses, poseBytes)
  }
}
