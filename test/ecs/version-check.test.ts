import { $internal, createEntityIndex, createWorld, withVersioning } from 'bitecs'
import { getBackend, registerTransforms } from 'bitecs-transforms'
import { readFileSync } from 'node:fs'
import { SUPPORTED_BITECS } from '../../src/ecs/internals.js'
import { setUp } from '../support/world.js'

afterEach(() => jest.restoreAllMocks())

test('the peer range is the one version that the tests run and the error names', () => {
  const installed = JSON.parse(readFileSync('node_modules/bitecs/package.json', 'utf8')).version
  const { peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'))
  expect([peerDependencies.bitecs, SUPPORTED_BITECS]).toEqual([installed, installed])
})

test('a world with other internals is refused', () => {
  const world = createWorld()
  world[$internal].entityComponents = []
  expect(() => registerTransforms(world)).toThrow(/Install bitecs@0\.4\.0/)
})

test('a bitECS that notifies in another order is refused', async () => {
  await jest.isolateModulesAsync(async () => {
    const real = jest.requireActual('bitecs')
    const removeEntity = (world, eid) => {
      real.removeComponent(world, eid, ...real.getEntityComponents(world, eid))
      real.removeEntity(world, eid)
    }
    jest.doMock('bitecs', () => ({ ...real, removeEntity }))
    const transforms = await import('bitecs-transforms')
    expect(() => transforms.registerTransforms(real.createWorld())).toThrow(/Install bitecs@0\.4\.0/)
  })
})

test('a world with versioned ids is warned at once', () => {
  const { warnings } = setUp({}, createWorld(createEntityIndex(withVersioning(8))))
  expect(warnings).toMatchObject([{ code: 'versioned-ids', message: expect.stringContaining('withVersioning') }])
})

test('a lack of WebAssembly memory is named, whether the world falls back or not', () => {
  jest.spyOn(WebAssembly, 'Memory').mockImplementation(() => {
    throw new RangeError('could not allocate memory')
  })
  const { world, warnings } = setUp()
  expect([getBackend(world), warnings]).toMatchObject(['js', [{ code: 'out-of-memory' }]])
  expect(() => setUp({ backend: 'simd' })).toThrow(/cannot get \d+ MiB of WebAssembly memory. Lower capacity/)
})
