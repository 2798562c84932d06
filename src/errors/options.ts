import { show, TransformError, warn } from './errors.js'

export function optionError(name: string, wanted: string, value: unknown): TransformError {
  return new TransformError('bad-option', `The option ${name} must be ${wanted}, but is ${show(value)}.`)
}

export function requireCount(name: string, value: number, least: number, most: number): void {
  if (Number.isInteger(value) && value >= least && value <= most) return
  throw optionError(name, `a whole number from ${least} to ${most}`, value)
}

export function requireOneOf(name: string, value: unknown, ...choices: unknown[]): void {
  if (!choices.includes(value)) throw optionError(name, choices.map(show).join(' or '), value)
}

/** By a world's settings: the unknown names that it has been warned of. */
const reported = new WeakMap<object, Set<string>>()

/**
 * Warns at once, where `warnOnce` would wait for an update, and once for each name, as the call may be in a loop.
 * Only the keys of `known` count.
 */
export function warnOfUnknownOptions(settings: Parameters<typeof warn>[0], options: object, known: object): void {
  for (const name in options) {
    if (name in known || options[name as never] === undefined || reported.get(settings)?.has(name)) continue
    reported.set(settings, new Set(reported.get(settings)).add(name))
    warn(settings, 'unknown-option', `There is no option ${show(name)}. Check its spelling.`)
  }
}

export function isCount(value: unknown): value is number {
  return Number.isInteger(value) && (value as number) >= 0
}
