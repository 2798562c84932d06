// FBX curves have weighted tangents, layers and extrapolation. They become straight lines between enough samples.

import type { ParsedCurves, ParsedStack } from './parser.js'

/** Of a value's whole range. */
const TOLERANCE = 5e-4
const MAX_SPLITS = 6
/** Where a stretch is tested and split. Not half-way, where an eased curve meets the straight line. */
const PROBE = 0.4
/** How close to a key a step is sampled, in seconds. */
const STEP_WIDTH = 1e-4
const MAX_FRAMES = 100_000
const FEW_FRAMES = 2000
const STEPS_BETWEEN_KEYS = 64

interface TimeLine {
  readonly stack: ParsedStack
  readonly frameRate: number
  readonly isHurried: boolean
  readonly frames: readonly number[] | undefined
}

export interface Samples {
  readonly times: number[]
  readonly values: ArrayLike<number>[]
}

/** The times of the file's frames within a take, unless it has too many. */
export function framesOf({ startTime, duration }: ParsedStack, frameRate: number): number[] | undefined {
  const length = Math.ceil(duration * frameRate)
  return length <= MAX_FRAMES ? Array.from({ length }, (_, frame) => startTime + frame / frameRate) : undefined
}

/** Whether it repeats or slopes on outside its keys. */
export function goesOn({ preExtrapolation, postExtrapolation }: ParsedCurves['curves'][number]): boolean {
  return [preExtrapolation, postExtrapolation].some((each) => each && each.mode !== 'constant')
}

/** In place of frames: even steps between each two times, no shorter than a frame. */
function divide(times: readonly number[], frameRate: number): number[] {
  return times.slice(1).flatMap((end, at) => {
    const length = Math.min(Math.ceil((end - times[at]) * frameRate), STEPS_BETWEEN_KEYS)
    return Array.from({ length }, (_, step) => times[at] + ((end - times[at]) * step) / length)
  })
}

/** The times at which the curves may bend or jump: their keys, and also every frame unless they are straight between. */
export function timesOf(
  { stack, frames, frameRate, isHurried }: TimeLine,
  sources: readonly ParsedCurves[],
  needsFrames: boolean,
): number[] {
  const times = new Set([stack.startTime, stack.stopTime])
  let repeats = false
  for (const curve of sources.flatMap(({ curves }) => curves)) {
    const { keys } = curve
    repeats ||= goesOn(curve)
    needsFrames ||= stack.layers.length > 1 || repeats
    keys.forEach(({ time, value, interpolation, constantMode }, index) => {
      const next = keys[index + 1]
      times.add(time)
      needsFrames ||= interpolation === 'cubic' && next !== undefined
      if (next && interpolation === 'constant' && next.value !== value)
        times.add(constantMode === 'next' ? time + STEP_WIDTH : next.time - STEP_WIDTH)
    })
  }
  const inOrder = (list: readonly number[]): number[] =>
    list
      .filter((time) => time >= stack.startTime && time <= stack.stopTime)
      .sort((a, b) => a - b)
      .filter((time, index, all) => !(time - all[index - 1] < STEP_WIDTH / 10))
  const keyTimes = inOrder([...times])
  if (!needsFrames || isHurried) return keyTimes
  // Where keys are few, their number sets the cost, and not the take's length.
  const usesFrames = frames && (repeats || frames.length <= FEW_FRAMES + STEPS_BETWEEN_KEYS * keyTimes.length)
  return inOrder([...keyTimes, ...(usesFrames ? frames : divide(keyTimes, frameRate))])
}

/** Samples at `times`, and between them where a straight line would stray. */
export function sample(times: readonly number[], valueAt: (time: number) => ArrayLike<number>): Samples {
  const coarse = times.map(valueAt)
  const range = coarse.reduce(
    (most, value) => Math.max(most, ...Array.from(value, (number, at) => Math.abs(number - coarse[0][at]))),
    0,
  )
  const samples: Samples = { times: [times[0]], values: [coarse[0]] }
  const addUpTo = (end: number, last: ArrayLike<number>, splits: number): void => {
    const [start, first] = [samples.times.at(-1)!, samples.values.at(-1)!]
    const between = start + PROBE * (end - start)
    const middle = splits < MAX_SPLITS && end - start > 2 * STEP_WIDTH && valueAt(between)
    const strays = (number: number, at: number): boolean =>
      Math.abs(number - first[at] - PROBE * (last[at] - first[at])) > TOLERANCE * range + 1e-7
    if (middle && Array.from(middle).some(strays)) {
      addUpTo(between, middle, splits + 1)
      return addUpTo(end, last, splits + 1)
    }
    samples.times.push(end)
    samples.values.push(last)
  }
  for (let index = 1; index < times.length; index++) addUpTo(times[index], coarse[index], 0)
  return samples
}
