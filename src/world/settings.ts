import { show, TransformError } from '../errors/errors.js'
import type { Settings } from './state.js'
import type { TransformOptions, TransformWarning } from '../components/types.js'

/** What fits in WebAssembly's 4 GiB, with the default room for skins. */
const MAX_CAPACITY = 2_500_000
const MIN_JOINT_CAPACITY = 65_536

export function optionError(name: string, wanted: string, value: unknown): TransformError {
  return new TransformError('bad-option', `The option ${name} must be ${wanted}, but is ${show(value)}.`)
}

export function requireCount(name: string, value: number, least: number, most: number): void {
  if (Number.isInteger(value) && value >= least && value <= most) return
  throw optionError(name, `a whole number from ${least} to ${most}`, value)
}

function requireOneOf(name: string, value: unknown, ...choices: unknown[]): void {
  if (!choices.includes(value)) throw optionError(name, choices.map(show).join(' or '), value)
}

function warnOnConsole({ message }: TransformWarning): void {
  console.warn(`bitecs-transforms: ${message}`)
}

export function resolveSettings(options: TransformOptions): Settings {
  const { capacity = 100_000, backend = 'auto', changeDetection = 'auto', shared = false } = options
  requireCount('capacity', capacity, 1, MAX_CAPACITY)
  const { jointCapacity = Math.max(2 * capacity, MIN_JOINT_CAPACITY), onWarning = warnOnConsole } = options
  requireCount('jointCapacity', jointCapacity, 0, 2 * MAX_CAPACITY)
  requireOneOf('backend', backend, 'auto', 'simd', 'js')
  requireOneOf('changeDetection', changeDetection, 'auto', 'manual')
  requireOneOf('shared', shared, true, false)
  if (typeof onWarning !== 'function') throw optionError('onWarning', 'a function', onWarning)
  return { capacity, backend, changeDetection, shared, jointCapacity, onWarning }
}
