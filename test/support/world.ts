import { addComponent, addEntity, createWorld, set } from 'bitecs'
import { addTransform, markChanged, registerTransforms, transformSystem } from 'bitecs-transforms'

export { createRandom } from './random.js'
export { propertyRuns } from './seeds.js'

export const BACKENDS = [{ backend: 'simd' }, { backend: 'js' }]
export const MODES = BACKENDS.flatMap((options) =>
  ['auto', 'manual'].map((changeDetection) => ({ ...options, changeDetection })),
)

const HALF = Math.SQRT1_2
export const RY90 = [0, HALF, 0, HALF]
export const RZ90 = [0, 0, HALF, HALF]
export const RZ45 = [0, 0, Math.sin(Math.PI / 8), Math.cos(Math.PI / 8)]

export const xyz = ([x, y, z]) => ({ x, y, z })

export function setUp(options = {}, world = createWorld()) {
  const warnings = []
  const components = registerTransforms(world, {
    capacity: 2000,
    jointCapacity: 4096,
    // Every few worlds of the default size set off a full garbage collection.
    featureMemory: 2 ** 20,
    onWarning: (warning) => warnings.push(warning),
    ...options,
  })
  const matrix = (eid, component = components.LocalToWorld) => [...component.elements.subarray(eid * 16, eid * 16 + 16)]
  return {
    ...components,
    components,
    world,
    warnings,
    matrix,
    position: (eid) => matrix(eid).slice(12, 15),
    axis: (eid, axis) => matrix(eid).slice(axis * 4, axis * 4 + 3),
    update: () => transformSystem(world),
    /** An entity from `addTransform`, with more components by name: a list of numbers, or `true` for identity. */
    spawn(values = {}, extras = {}) {
      const eid = addEntity(world)
      addTransform(world, eid, values)
      for (const [name, value] of Object.entries(extras)) {
        const data =
          value.length === 16
            ? { elements: value }
            : { x: value[0], y: value[1], z: value[2], w: value[3], value: value[0] }
        addComponent(world, eid, value === true ? components[name] : set(components[name], data))
      }
      return eid
    },
    /** A raw write, reported if the mode needs that. */
    write(array, eid, value) {
      if (Array.isArray(value)) array.set(value, eid * 16)
      else array[eid] = value
      if (options.changeDetection === 'manual') markChanged(world, eid)
    },
  }
}

/** Within `tolerance` of the largest wanted number, or of 1. */
export function expectClose(actual, wanted, tolerance = 1e-5) {
  const allowed = tolerance * Math.max(1, ...Array.from(wanted, Math.abs))
  const isClose =
    actual.length === wanted.length &&
    Array.from(wanted).every((value, index) => Math.abs(value - actual[index]) <= allowed)
  // `expect` is too slow to call for every match in a hot loop.
  if (isClose) return
  expect([...actual]).toEqual([...wanted])
  expect(isClose).toBe(true)
}

export function expectSameRotation(actual, wanted, tolerance = 1e-5) {
  const dot = Array.from(wanted).reduce((sum, value, index) => sum + value * actual[index], 0)
  expectClose(
    Array.from(actual, (value) => (dot < 0 ? -value : value)),
    wanted,
    tolerance,
  )
}
