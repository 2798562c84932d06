import { setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'
import { createDeformer } from 'bitecs-transforms/webgpu'
import { releaseTransforms } from 'bitecs-transforms'
import { setUp } from '../../support/world.js'

const MESH = { positions: [0, 0, 0], morphTargets: [[1, 0, 0]] }

/** Only lifetimes are tested here. test/browser runs the shader on a real device. */
function createDevice() {
  const device = {
    limits: { maxBufferSize: 1e6, maxStorageBufferBindingSize: 1e6, maxComputeWorkgroupsPerDimension: 1000 },
    queue: { writeBuffer() {} },
    createShaderModule: () => ({}),
    createComputePipeline: () => ({}),
    createBuffer: ({ size }) => ({ size, destroy() {} }),
  }
  return Object.assign(device, { lost: new Promise((resolve) => (device.lose = resolve)) })
}

function useOnce(device) {
  const { world } = setUp()
  const deformer = createDeformer(world, device, MESH)
  deformer.dispose()
  releaseTransforms(world)
  return [new WeakRef(deformer), new WeakRef(world)]
}

test('a live device holds neither a disposed deformer nor its world, and its loss is still told', async () => {
  const device = createDevice()
  const refs = useOnce(device)
  const other = createDeformer(setUp().world, device, MESH)
  await new Promise((resolve) => setTimeout(resolve))
  setFlagsFromString('--expose-gc')
  runInNewContext('gc')()
  expect(refs.map((ref) => ref.deref() === undefined)).toEqual([true, true])
  device.lose({ message: 'unplugged' })
  await device.lost
  expect(() => other.encode({}, [])).toThrow(/lost \(unplugged\)/)
})
