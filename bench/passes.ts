// Other work on a shared machine only ever adds time, and comes in bursts. So the benchmark makes several passes, minutes
// apart, and every subject is given its lowest times.
import { measureInChromium } from './browser.js'
import { measure } from './measure.js'

/** Counts of bytes, of which the lowest would flatter. */
const TAKEN_ONCE = ['memory', 'garbage']

const results = new Map<string, { pass: number; result: unknown }>()
let pass = 0

export function startPass(): void {
  pass++
}

function lowestOf(old: unknown, fresh: unknown): unknown {
  if (typeof fresh === 'number') return Math.min(fresh, old as number)
  for (const [key, value] of Object.entries(fresh as object)) {
    Object.assign(old as object, { [key]: lowestOf((old as Record<string, unknown>)[key], value) })
  }
  return old
}

function record(key: string, fresh: unknown): void {
  const old = results.get(key)
  results.set(key, { pass, result: old ? lowestOf(old.result, fresh) : fresh })
}

/** `measure`, once a pass, so that tables which share a figure agree. */
export const best: typeof measure = (name, ...args) => {
  const key = JSON.stringify([name, args])
  const old = results.get(key)
  if (!old || (old.pass < pass && !TAKEN_ONCE.includes(name))) record(key, measure(name, ...args))
  return results.get(key)!.result as never
}

export async function bestInChromium<Result>(...args: Parameters<typeof measureInChromium>): Promise<Result> {
  const key = JSON.stringify(args)
  record(key, await measureInChromium(...args))
  return results.get(key)!.result as Result
}
