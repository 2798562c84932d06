// Where tests get their seeds: a few fixed ones, or with TEST_SEED, as in `npm run test:long`, more from that one on.
import { createRandom } from './random.js'

const LONG_FACTOR = 5

export const isLongRun = () => Boolean(process.env.TEST_SEED)

function firstSeed(usual) {
  if (!isLongRun()) return usual
  if (!/^\d{1,9}$/.test(process.env.TEST_SEED)) throw new Error('TEST_SEED must be a whole number of up to 9 digits.')
  return Number(process.env.TEST_SEED)
}

/** A long run that is out of time still gives each test its usual count, of further seeds. */
function countOf(usual) {
  const hasTime = Date.now() < Number(process.env.TEST_DEADLINE ?? Infinity)
  return isLongRun() && hasTime ? usual * LONG_FACTOR : usual
}

/** Neighbouring seeds would start with nearly the same number. */
const spread = (seed) => Math.imul(seed, 0x9e3779b1)

/** Calls `play(random, seed)` for `count` seeds, and names the seed of a failure. Await it if `play` is async. */
export function forSeeds(count, play) {
  const first = firstSeed(1)
  const end = first + countOf(count)
  function playFrom(start) {
    for (let seed = start; seed < end; seed++) {
      const fail = (cause) => {
        throw new Error(`Seed ${seed} failed. Replay it with TEST_SEED=${seed}.`, { cause })
      }
      try {
        const result = play(createRandom(spread(seed)), seed)
        if (result?.then) return result.then(() => playFrom(seed + 1), fail)
      } catch (cause) {
        fail(cause)
      }
    }
  }
  return playFrom(first)
}

/** For a test that needs one stream of samples. A long run gives it another. */
export const seededRandom = (seed) => createRandom(isLongRun() ? spread(firstSeed() + seed) : seed)

/** The options for `fc.assert`, which names the seed of a failure itself. */
export const propertyRuns = (count) => ({
  numRuns: countOf(count),
  seed: firstSeed(20190501),
  // Shrinking can take minutes, so a run with a deadline leaves it to the replay.
  endOnFailure: Boolean(process.env.TEST_DEADLINE),
})
