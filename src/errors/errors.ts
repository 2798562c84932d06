import type { TransformOptions } from '../components/types.js'

/** What this package throws. The message names the entity or node, and the remedy. */
export class TransformError extends Error {
  override readonly name = 'TransformError'

  /** @param code A fixed word to branch on, such as `'capacity'` or `'cycle'`. */
  constructor(
    readonly code: string,
    message: string,
    options?: { cause?: unknown },
  ) {
    super(message, options)
  }
}

/** A user's value, made short and safe for a message. */
export function show(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value)
  if (Array.isArray(value)) return `an array of ${value.length}`
  return Object(value) === value ? `a${typeof value === 'object' ? 'n object' : ' function'}` : String(value)
}

/** Why `value` is not a list of `length` numbers, or nothing if it is. */
export function faultInNumbers(value: unknown, length: number, mustBeFinite: boolean): string | undefined {
  const list = value as ArrayLike<unknown> | null
  if (typeof list !== 'object' || list?.length !== length) return `must be ${length} numbers, but is ${show(value)}`
  for (let index = 0; index < length; index++) {
    const item = list[index]
    if (typeof item !== 'number' || (mustBeFinite && !Number.isFinite(Math.fround(item)))) {
      return `must be ${length} numbers that fit a float32, but holds ${show(item)}`
    }
  }
  return undefined
}

export function requireNumbers(eid: number, what: string, value: unknown, length: number, mustBeFinite: boolean): void {
  const fault = faultInNumbers(value, length, mustBeFinite)
  if (fault) throw new TransformError('bad-value', `Entity ${eid}: ${what} ${fault}. Correct the value.`)
}

export function warn(
  { onWarning }: Required<Pick<TransformOptions, 'onWarning'>>,
  code: string,
  message: string,
  entities: readonly number[] = [],
): void {
  onWarning({ code, message, entities })
}
