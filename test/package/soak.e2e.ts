import assert from 'node:assert/strict'
import { test } from 'node:test'
import { getHeapStatistics, setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'
import { createBusyWorld } from '../support/busy-world.js'

test('after thousands of frames, the heap is level', () => {
  setFlagsFromString('--expose-gc')
  const collect = runInNewContext('gc')
  const { frame } = createBusyWorld({})
  const heapAfter = (frames) => {
    for (let index = 0; index < frames; index++) frame()
    collect()
    return getHeapStatistics().used_heap_size
  }
  const [early, late] = [heapAfter(4000), heapAfter(8000)]
  // One small object a frame would be more than this.
  assert.ok(late - early < 8000 * 24, `The heap grew by ${late - early} bytes.`)
})
