import type { TransformOptions, TransformWarning } from '../components/types.js'
import { optionError, requireCount, requireOneOf } from '../errors/options.js'
import type { Settings } from './state.js'

/** What fits in WebAssembly's 4 GiB, with the default room for skins. */
const MAX_CAPACITY = 2_500_000
const MIN_JOINT_CAPACITY = 65_536

const DEFAULT_FEATURE_BYTES = 32 * 2 ** 20
const DEFAULT_FEATURE_BYTES_PER_ID = 256

function warnOnConsole({ message }: TransformWarning): void {
  console.warn(`bitecs-transforms: ${message}`)
}

export function resolveSettings(options: TransformOptions): Settings {
  const { capacity = 100_000, backend = 'auto', changeDetection = 'auto', orphans = 'detach', shared = false } = options
  requireCount('capacity', capacity, 1, MAX_CAPACITY)
  const { jointCapacity = Math.max(2 * capacity, MIN_JOINT_CAPACITY), onWarning = warnOnConsole } = options
  requireCount('jointCapacity', jointCapacity, 0, 2 * MAX_CAPACITY)
  const { featureMemory = DEFAULT_FEATURE_BYTES + capacity * DEFAULT_FEATURE_BYTES_PER_ID } = options
  requireCount('featureMemory', featureMemory, 0, 2 ** 32)
  requireOneOf('backend', backend, 'auto', 'simd', 'js')
  requireOneOf('changeDetection', changeDetection, 'auto', 'manual')
  requireOneOf('orphans', orphans, 'detach', 'wait')
  requireOneOf('shared', shared, true, false)
  if (typeof onWarning !== 'function') throw optionError('onWarning', 'a function', onWarning)
  return { capacity, backend, changeDetection, orphans, shared, jointCapacity, featureMemory, onWarning }
}
