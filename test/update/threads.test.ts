import { removeEntity } from 'bitecs'
import { getChangedEntities, releaseTransforms, setParent } from 'bitecs-transforms'
import { startTransformThreads } from 'bitecs-transforms/threads'
import { once } from 'node:events'
import { Worker } from 'node:worker_threads'
import { busyFlag, Control } from '../../src/update/threads/jobs.js'
import { stateOf } from '../../src/world/state.js'
import { spawnRandomRig } from '../support/random-rig.js'
import { seededRandom } from '../support/seeds.js'
import { setUp } from '../support/world.js'

const SIZE = 16_000
const PARENTS = {
  forest: (random, eid) => (eid % 20 === 1 ? undefined : eid - 1 - Math.floor(random.between(0, (eid - 1) % 20))),
  wide: (_, eid) => (eid > 1 ? 1 : undefined),
  'one tree': (_, eid) => eid >> 1 || undefined,
  chain: (_, eid) => eid - 1 || undefined,
}

function build(shape, options) {
  const scene = setUp({ capacity: SIZE, ...options })
  const random = seededRandom(11)
  for (let eid = 1; eid <= SIZE; eid++) {
    const parent = PARENTS[shape](random, eid)
    if (shape === 'forest') spawnRandomRig(scene, random, parent)
    else
      scene.spawn(
        { position: random.vector(), rotation: random.quaternion(), parent },
        eid % 3 ? {} : { WorldToLocal: true },
      )
  }
  return {
    ...scene,
    edit(moving, reparents = 0) {
      for (let eid = 1; eid <= SIZE; eid++)
        if (random.chance(moving)) scene.write(scene.Translation.x, eid, random.between(-1, 1))
      for (let count = 0; count < reparents; count++) {
        const child = Math.ceil(random.between(SIZE / 2, SIZE))
        setParent(scene.world, child, Math.ceil(random.between(0, child - 1)))
      }
    },
  }
}

const bytes = ({ elements }) => Buffer.from(elements.buffer, elements.byteOffset, elements.byteLength)
const controlOf = ({ world }) => stateOf(world).features.byName.get('threads').pool.control

function expectSameBits(actual, wanted) {
  for (const name of ['LocalToWorld', 'LocalToParent', 'WorldToLocal'])
    expect([name, bytes(actual[name]).equals(bytes(wanted[name]))]).toEqual([name, true])
  expect(getChangedEntities(actual.world).join()).toBe(getChangedEntities(wanted.world).join())
}

test.each([
  ['forest', 2, 'auto'],
  ['forest', 5, 'manual'],
  ['wide', 3, 'auto'],
  ['one tree', 4, 'auto'],
  ['chain', 2, 'manual'],
])('%s on %i threads (%s) gives the bits of one thread', async (shape, count, changeDetection) => {
  const [alone, shared] = [build(shape, { changeDetection }), build(shape, { changeDetection, shared: true })]
  const threads = await startTransformThreads(shared.world, { count })
  for (const [moving, reparents] of [
    [0, 0],
    [1, 0],
    [0.3, 20],
    [0, 0],
    [0.001, 3],
    [1, 3000],
    [0.7, 5],
  ]) {
    for (const scene of [alone, shared]) scene.edit(moving, reparents)
    alone.update()
    await threads.update()
    expectSameBits(shared, alone)
  }
  expect(controlOf(shared)[Control.Offered]).toBeGreaterThan(0)
  await threads.stop()
})

test('the workers can do a whole frame by themselves', async () => {
  const [alone, shared] = [build('forest'), build('forest', { shared: true })]
  const threads = await startTransformThreads(shared.world, { count: 2 })
  const control = controlOf(shared)
  const { notify } = Atomics
  let chunks = 0
  // The calling thread is held back after each offer, until the worker has finished every chunk.
  const held = jest.spyOn(Atomics, 'notify').mockImplementation((array, index) => {
    const woken = notify(array, index)
    const offered = control[Control.Offered]
    for (let finished; (finished = Atomics.load(control, Control.Finished)) !== offered;)
      expect(Atomics.wait(control, Control.Finished, finished, 20_000)).not.toBe('timed-out')
    chunks = offered
    return woken
  })
  alone.update()
  await threads.update().finally(() => held.mockRestore())
  expect(chunks).toBeGreaterThan(30)
  expectSameBits(shared, alone)
  await threads.stop()
})

test('small and idle frames offer the workers nothing', async () => {
  const scene = build('forest', { shared: true })
  const threads = await startTransformThreads(scene.world, { count: 2 })
  await threads.update()
  const offered = controlOf(scene)[Control.Offered]
  for (const moving of [0, 0.0005]) {
    scene.edit(moving)
    await threads.update()
  }
  expect(controlOf(scene)[Control.Offered]).toBe(offered)
  await threads.stop()
})

describe('a worker that dies', () => {
  afterEach(() => jest.restoreAllMocks())

  async function start() {
    const [alone, shared] = [build('wide'), build('wide', { shared: true })]
    const sent = jest.spyOn(Worker.prototype, 'postMessage')
    const threads = await startTransformThreads(shared.world, { count: 2 })
    const frame = async () => {
      for (const scene of [alone, shared]) scene.edit(0.9)
      alone.update()
      await threads.update()
      expectSameBits(shared, alone)
    }
    await frame()
    return { shared, threads, frame, worker: sent.mock.contexts[0] }
  }

  test('between frames loses none', async () => {
    const { shared, threads, frame, worker } = await start()
    await worker.terminate()
    await frame()
    expect(shared.warnings).toMatchObject([{ code: 'worker-died' }])
    await threads.stop()
  })

  test.each([
    ['its first loop', 1, true],
    ['propagation', 2, true],
    ['silence', 2, false],
  ])('holding a chunk of %s loses no frame', async (_, job, exits) => {
    const { shared, threads, frame, worker } = await start()
    const control = controlOf(shared)
    let jobs = 0
    const { notify } = Atomics
    // The worker is left asleep, and the chunk is claimed in its name.
    jest.spyOn(Atomics, 'notify').mockImplementation((array, index) => {
      if (index !== Control.Offered) return notify(array, index)
      if (++jobs !== job) return 0
      Atomics.store(control, busyFlag(1), 1)
      Atomics.add(control, Control.Claimed, 1)
      if (exits) worker.terminate()
      return 0
    })
    await new Promise((resolve) => setTimeout(resolve, 100))
    await frame()
    expect(shared.warnings).toMatchObject([{ code: 'worker-died' }])
    await frame()
    await threads.stop()
  })
})

test("a user's worker writes to the shared arrays", async () => {
  const { world, spawn, position, Translation } = setUp({ shared: true })
  const child = spawn({ position: [1, 0, 0], parent: spawn() })
  const threads = await startTransformThreads(world, { count: 2 })
  await threads.update()
  await once(
    new Worker(`require('node:worker_threads').workerData[1] = 5`, { eval: true, workerData: Translation.y }),
    'exit',
  )
  await threads.update()
  expect(position(child)).toEqual([1, 5, 0])
  await threads.stop()
  removeEntity(world, 1)
  await threads.update()
  expect(position(child)).toEqual([1, 0, 0])
})

test('what cannot work is refused, or falls back with a warning', async () => {
  await expect(startTransformThreads(setUp().world)).rejects.toThrow(/shared: true/)
  const { world, warnings } = setUp({ shared: true, backend: 'js' })
  await expect(startTransformThreads(world, { count: 0 })).rejects.toThrow(/count must be a whole number from 1 to 64/)
  const threads = await startTransformThreads(world, { count: 2 })
  expect(warnings).toMatchObject([{ code: 'single-thread' }])
  await expect(startTransformThreads(world)).rejects.toThrow(/Stop them first/)
  releaseTransforms(world)
  await expect(threads.update()).rejects.toThrow(/reset or released/)

  globalThis.crossOriginIsolated = false
  try {
    expect(() => setUp({ shared: true })).toThrow(
      /Cross-Origin-Opener-Policy: same-origin and Cross-Origin-Embedder-Policy: require-corp/,
    )
  } finally {
    delete globalThis.crossOriginIsolated
  }
})
