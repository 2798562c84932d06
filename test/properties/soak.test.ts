import { stateOf } from '../../src/world/state.js'
import { createBusyWorld } from '../support/busy-world.js'
import { isLongRun } from '../support/seeds.js'
import { MODES } from '../support/world.js'

/** Counts the items of every list, map and set that the world's state holds, by the path to it. */
function countItems(state) {
  const counts = {}
  const seen = new Set([state.entities.world])
  const pending = [[state, 'state']]
  for (const [value, path] of pending) {
    if (typeof value !== 'object' || !value || ArrayBuffer.isView(value) || seen.has(value)) continue
    seen.add(value)
    const isList = Array.isArray(value) || (typeof value.size === 'number' && Symbol.iterator in value)
    if (isList) counts[path] = (counts[path] ?? 0) + (value.size ?? value.length)
    for (const [key, item] of isList ? [...value].entries() : Object.entries(value))
      pending.push([item, isList ? `${path}[]` : `${path}.${key}`])
  }
  return counts
}

test.each(MODES)('%o: after many frames, no list has grown', (options) => {
  const { world, frame } = createBusyWorld(options)
  const countAfter = (frames) => {
    for (let index = 0; index < frames; index++) frame()
    return { ...countItems(stateOf(world)), arena: stateOf(world).features.arena.ranges.end }
  }
  // The first frames fill the caches.
  const [early, late] = [countAfter(300), countAfter(isLongRun() ? 1800 : 450)]
  expect(Object.keys(early).length).toBeGreaterThan(50)
  // Lists that are reused keep the length of their busiest frame.
  expect(Object.keys(late).filter((path) => late[path] > 1.1 * (early[path] ?? 0) + 8)).toEqual([])
})
