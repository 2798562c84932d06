import fc from 'fast-check'
import { RangeAllocator } from '../../src/memory/ranges.js'
import { propertyRuns } from '../support/world.js'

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
        expect(start !== undefined).toBe(cells.join('').includes('.'.repeat(step)))
        if (start === undefined) continue
        expect(cells.slice(start, start + step).join('')).toBe('.'.repeat(step))
        cells.fill('#', start, start + step)
        taken.push([start, step])
      }
      expect(ranges.end).toBe(cells.lastIndexOf('#') + 1)
    }),
    propertyRuns(100),
  )
})
