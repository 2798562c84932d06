import { isDeepStrictEqual } from 'node:util'

/** `toEqual` for hot loops: each `expect` builds its matchers and a stack trace, so only a mismatch gets one. */
export function expectEqual(actual, wanted) {
  if (!Object.is(actual, wanted) && !isDeepStrictEqual(actual, wanted)) expect(actual).toEqual(wanted)
}
