// FBX curves have weighted tangents, layers and extrapolation. They become straight lines between enough samples.

import { clipError } from '../../features/animation/clip.js'
import type { ParsedCurves, ParsedStack } from './parser.js'

/** Of a value's whole range. */
const TOLERANCE = 5e-4
const MAX_HALVINGS = 3
/** How close to a key a step is sampled, in seconds. */
const STEP_WIDTH = 1e-4
const MAX_FRAMES = 1_000_000

export interface Samples {
  readonly times: number[]
  readonly values: ArrayLike<number>[]
}

/** The times of the file's frames within a clip. */
export function framesOf({ name, startTime, duration }: ParsedStack, frameRate: number): number[] {
  const length = Math.ceil(duration * frameRate)
  if (!(length <= MAX_FRAMES)) throw clipError(name, `it has ${length} frames, and the limit is ${MAX_FRAMES}`)
  return Array.from({ length }, (_, frame) => startTime + frame / frameRate)
}

/** The times at which the curves may bend or jump: their keys, and also every frame unless they are straight between. */
export function timesOf(
  stack: ParsedStack,
  sources: readonly ParsedCurves[],
  frames: number[],
  needsFrames: boolean,
): number[] {
  const times = new Set([stack.startTime, stack.stopTime])
  for (const { keys, preExtrapolation, postExtrapolation } of sources.flatMap(({ curves }) => curves)) {
    needsFrames ||=
      stack.layers.length > 1 || [preExtrapolation, postExtrapolation].some((each) => each && each.mode !== 'constant')
    keys.forEach(({ time, value, interpolation, constantMode }, index) => {
      const next = keys[index + 1]
      times.add(time)
      needsFrames ||= interpolation === 'cubic' && next !== undefined
      if (next && interpolation === 'constant' && next.value !== value)
        times.add(constantMode === 'next' ? time + STEP_WIDTH : next.time - STEP_WIDTH)
    })
  }
  const all = [...times, ...(needsFrames ? frames : [])].filter(
    (time) => time >= stack.startTime && time <= stack.stopTime,
  )
  return all.sort((a, b) => a - b).filter((time, index) => !(time - all[index - 1] < STEP_WIDTH / 10))
}

/** Samples at `times`, and between them where a straight line would stray. */
export function sample(times: readonly number[], valueAt: (time: number) => ArrayLike<number>): Samples {
  const coarse = times.map(valueAt)
  const range = coarse.reduce(
    (most, value) => Math.max(most, ...Array.from(value, (number, at) => Math.abs(number - coarse[0][at]))),
    0,
  )
  const samples: Samples = { times: [times[0]], values: [coarse[0]] }
  const addUpTo = (end: number, last: ArrayLike<number>, halvings: number): void => {
    const [start, first] = [samples.times.at(-1)!, samples.values.at(-1)!]
    const middle = halvings < MAX_HALVINGS && end - start > 2 * STEP_WIDTH && valueAt((start + end) / 2)
    const strays = (number: number, at: number): boolean =>
      Math.abs(number - (first[at] + last[at]) / 2) > TOLERANCE * range + 1e-7
    if (middle && Array.from(middle).some(strays)) {
      addUpTo((start + end) / 2, middle, halvings + 1)
      return addUpTo(end, last, halvings + 1)
    }
    samples.times.push(end)
    samples.values.push(last)
  }
  for (let index = 1; index < times.length; index++) addUpTo(times[index], coarse[index], 0)
  return samples
}
