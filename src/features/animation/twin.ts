// The JavaScript twin of assembly/kernel.ts, a lane at a time.
import { Header } from '../../components/ids.js'
import { slerpFrom } from '../../maths/slerp.js'
import type { Storage } from '../../memory/storage.js'
import type { SharedKernel } from '../../update/kernels.js'
import { Block, Command, Lanes, Mode } from './format.js'

const sample = new Float64Array(4)
const stored = new Float64Array(4)
const share = new Float64Array(1)

export function createAnimationTwin({ buffer, layout }: Storage): SharedKernel {
  const floats = new Float32Array(buffer)
  const words = new Uint32Array(buffer)
  const stride = layout.header[Header.FieldStride] / 4

  function findRow(times: number, rows: number, command: number): number {
    let row = 0
    for (let half; rows > 1; rows -= half) {
      half = rows >> 1
      if (floats[times + row + half] <= floats[command + Command.Time]) row += half
    }
    return row
  }

  /** Moves the stored value towards `sample`, or towards the rest pose. */
  function blend(command: number, channel: number, at: number, fields: number): void {
    const mode = words[command + Command.Mode]
    const weight = (words[command + Command.Weights] >>> 2) + channel
    if (mode === Mode.Claim) {
      floats[weight] = Math.min(floats[weight], 0) - floats[command + Command.Weight]
      return
    }
    if (floats[weight] < 0) floats[weight] = Math.max(1 + floats[weight], 0)
    const added = mode === Mode.Rest ? Math.max(1 - floats[weight], 0) : floats[command + Command.Weight]
    floats[weight] += added
    const t = Math.fround(added) / floats[weight]
    if (!(t > 0)) return
    for (let field = 0; field < fields; field++) {
      if (mode === Mode.Rest) sample[field] = floats[(words[command + Command.Rest] >>> 2) + channel + field]
      stored[field] = floats[at + field * stride]
    }
    if (t < 1 && fields === 1) sample[0] = stored[0] + t * (sample[0] - stored[0])
    else if (t < 1) {
      share[0] = t
      slerpFrom(sample, stored, share)
    }
    for (let field = 0; field < fields; field++) floats[at + field * stride] = sample[field]
  }

  function runCommand(command: number): void {
    const replaces = words[command + Command.Mode] === Mode.Replace
    const slots = words[command + Command.Slots]
    let lanes = words[command + Command.Lanes] >>> 2
    for (let block = words[command + Command.Blocks] >>> 2; words[block + Block.Groups]; block += Block.Length) {
      const groups = words[block + Block.Groups]
      const fields = words[block + Block.Fields]
      const terms = words[block + Block.Terms]
      const rows = words[block + Block.Rows]
      const times = words[block + Block.Times] >>> 2
      const row = findRow(times, rows, command)
      const u = (floats[command + Command.Time] - floats[times + row]) * floats[times + rows + row]
      let data = (words[block + Block.Data] >>> 2) + row * groups * fields * terms * 4
      for (let group = 0; group < groups; group++, data += fields * terms * 4, lanes += Lanes.Length) {
        for (let lane = 0; lane < 4; lane++) {
          const offset = words[(slots + words[lanes + Lanes.Slot + lane]) >>> 2]
          if (!offset) continue
          const at = (offset + words[lanes + Lanes.Base + lane]) >>> 2
          for (let field = 0, term = data + lane; field < fields; field++, term += terms * 4) {
            let value = floats[term]
            if (terms === 2) value += u * floats[term + 4]
            if (terms === 4) value += u * (floats[term + 4] + u * (floats[term + 8] + u * floats[term + 12]))
            if (replaces) floats[at + field * stride] = value
            else sample[field] = value
          }
          if (!replaces) blend(command, words[lanes + Lanes.Channel + lane] >>> 2, at, fields)
        }
      }
    }
  }

  return {
    // This backend has no threads, so the range is always the whole list.
    run(from, to, commands): void {
      for (let index = from; index < to; index++) {
        const command = (commands >>> 2) + index * Command.Length
        const weights = words[command + Command.Weights] >>> 2
        const starts = words[command + Command.Starts] | 0
        if (starts > 0) floats.fill(0, weights, weights + starts)
        runCommand(command)
      }
    },
  }
}
