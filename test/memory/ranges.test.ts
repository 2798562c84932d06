import fc from 'fast-check'
import { RangeAllocator } from '../../src/memory/ranges.js'
import { expectEqual } from '../support/equal.js'
import { propertyRuns } from '../support/seeds.js'

test('ranges never overlap, and are refused only when no free run is long enough', () => {
  fc.assert(
    fc.property(fc.array(fc.integer({ min: -9, max: 9 }), { maxLength: 200, size: 'max' }), (steps) => {
      const ranges = new RangeAllocator(40)
      const cells = Array(40).fill('.')
      const taken = []
      for (const step of steps) {
        const freed = step <= 0 && taken.splice(-step % (taken.length || 1), 1)[0]
        if (freed) {
          ranges.free(...freed)
          cells.fill('.', freed[0], freed[0] + freed[1])
        }
        if (step <= 0) continue
        const start = ranges.allocate(step)
        expectEqual(start !== undefined, cells.join('').includes('.'.repeat(step)))
        if (start === undefined) continue
        expectEqual(cells.slice(start, start + step).join(''), '.'.repeat(step))
        cells.fill('#', start, start + step)
        taken.push([start, step])
      }
      expectEqual(ranges.end, cells.lastIndexOf('#') + 1)
    }),
    propertyRuns(100),
  )
})
