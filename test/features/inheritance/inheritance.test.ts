import { addComponent, Prefab, query, removeEntity } from 'bitecs'
import {
  cloneHierarchy,
  computeLocalToWorld,
  explainTransform,
  getParent,
  getWorldPosition,
  lookAt,
  releaseTransforms,
  setParent,
  setWorldPosition,
} from 'bitecs-transforms'
import { getInheritance, getInheritanceComponents, setInheritance } from 'bitecs-transforms/inheritance'
import { startTransformThreads } from 'bitecs-transforms/threads'
import { createSnapshotDeserializer, createSnapshotSerializer } from 'bitecs/serialization'
import { quat, vec3 } from 'gl-matrix'
import { isDeepStrictEqual } from 'node:util'
import { IDENTITY, product, rotation, scaling, translation } from '../../../conformance/matrices.js'
import { inherit, INHERITANCE_MODES } from '../../support/inheritance.js'
import { seededRandom } from '../../support/seeds.js'
import { expectClose, MODES, RZ90, setUp } from '../../support/world.js'

const localOf = (values) => product(translation(values.position), rotation(values.rotation), scaling(values.scale))

/** Chains of five under shear and mirrors, each entity with a mode of its own. */
function createChains(options, count) {
  const scene = setUp(options)
  const random = seededRandom(5)
  const wanted = new Map()
  for (let index = 0, parent; index < count; index++) {
    if (index % 5 === 0) parent = undefined
    const values = { position: random.vector(), rotation: random.quaternion(), scale: random.scale() }
    const [eid, mode] = [scene.spawn({ ...values, parent }), random.pick(INHERITANCE_MODES)]
    setInheritance(scene.world, eid, mode)
    wanted.set(eid, parent ? inherit(mode, wanted.get(parent), localOf(values)) : localOf(values))
    parent = eid
  }
  return { ...scene, random, wanted }
}

describe.each(MODES)('%o', (options) => {
  test.each([
    ['all', [10, 2, 0], [0, 2, 0]],
    ['copy', [10, 0, 0], [0, 2, 0]],
    ['position', [11, 0, 0], [1, 0, 0]],
    ['no-rotation', [10, 2, 0], [2, 0, 0]],
    ['no-scale', [10, 2, 0], [0, 1, 0]],
  ])('%s gives its origin and axes, also when set later', (mode, origin, x) => {
    const { world, spawn, update, position, axis } = setUp(options)
    const child = spawn({ position: [1, 0, 0], parent: spawn({ position: [10, 0, 0], rotation: RZ90, scale: 2 }) })
    setInheritance(world, child, 'copy')
    update()
    setInheritance(world, child, mode)
    update()
    expectClose([...position(child), ...axis(child, 0)], [...origin, ...x])
    expect(getInheritance(world, child)).toBe(mode)
  })

  test('descendants are right in the same update, and the helpers agree', () => {
    const { world, update, matrix, wanted } = createChains(options, 300)
    for (const [eid, elements] of wanted) expectClose(computeLocalToWorld(world, eid), elements, 1e-4)
    update()
    for (const [eid, elements] of wanted) expectClose(matrix(eid), elements, 1e-4)
  })

  test.each([[[0, 1, 1]], [[1, 0, 1]], [[1, 1, 0]], [[0, 0, 0]]])(
    'under the scale %j, no-scale keeps its size',
    (scale) => {
      const { world, spawn, update, matrix } = setUp(options)
      const child = spawn({ parent: spawn({ rotation: RZ90, scale }) })
      setInheritance(world, child, 'no-scale')
      update()
      expectClose(matrix(child), scale.some(Boolean) ? rotation(RZ90) : IDENTITY)
    },
  )
})

test('the setters and keepWorld reach their goals under every mode but copy, which they refuse', () => {
  const { world, update, matrix, position, axis, wanted, random, spawn } = createChains({}, 200)
  for (const eid of wanted.keys()) {
    if (getInheritance(world, eid) === 'copy') {
      if (getParent(world, eid)) expect(() => setWorldPosition(world, eid, [0, 0, 0])).toThrow(/copies its parent/)
      continue
    }
    setWorldPosition(world, eid, [1, 2, 3])
    lookAt(world, eid, [1, 2, 9])
    update()
    expectClose([...position(eid), ...vec3.normalize([], axis(eid, 2))], [1, 2, 3, 0, 0, 1], 1e-3)
    const before = matrix(eid)
    setParent(world, eid, spawn({ position: random.vector(), rotation: random.quaternion(), scale: random.scale() }), {
      keepWorld: true,
    })
    update()
    expectClose(matrix(eid), before, 1e-3)
  }
})

test('threads give the same bits', async () => {
  const [alone, shared] = [{}, { shared: true }].map((options) =>
    createChains({ ...options, capacity: 20_000 }, 20_000),
  )
  const threads = await startTransformThreads(shared.world, { count: 3 })
  for (let frame = 0; frame < 30; frame++) {
    for (const { Translation } of [alone, shared]) Translation.x.fill(frame)
    alone.update()
    await threads.update()
  }
  await threads.stop()
  expect(isDeepStrictEqual(shared.LocalToWorld.elements, alone.LocalToWorld.elements)).toBe(true)
})

test('prefabs, clones and snapshots keep the mode, and a recycled id does not', () => {
  const { world, spawn, components } = setUp()
  const bar = spawn({ position: [0, 1, 0], parent: spawn({ rotation: RZ90 }) })
  setInheritance(world, bar, 'position')
  expect(explainTransform(world, bar).text).toMatch(/inheritance 'position'/)
  const listOf = (scene) => [...Object.values(scene.components), ...getInheritanceComponents(scene.world)]
  const loaded = setUp()
  createSnapshotDeserializer(
    loaded.world,
    listOf(loaded),
  )(createSnapshotSerializer(world, listOf({ world, components }))())
  loaded.update()
  expectClose(loaded.position(bar), [0, 1, 0])

  for (const eid of [bar, 1]) addComponent(world, eid, Prefab)
  expectClose(getWorldPosition(world, cloneHierarchy(world, 1).get(bar)), [0, 1, 0])
  removeEntity(world, bar)
  expect(getInheritance(world, spawn())).toBe('all')
})

test('ParentScaleInverse gives a stretch that moves children and never shears them', () => {
  const { spawn, update, matrix } = setUp()
  const random = seededRandom(2)
  let [parent, origin, turn, stretch] = [undefined, [0, 0, 0], [0, 0, 0, 1], [1, 1, 1]]
  for (let depth = 0; depth < 6; depth++) {
    const values = { position: random.vector(), rotation: random.quaternion(), scale: random.vector(0.5, 2) }
    parent = spawn({ ...values, parent }, { ParentScaleInverse: true })
    origin = vec3.add([], origin, vec3.transformQuat([], vec3.multiply([], stretch, values.position), turn))
    turn = quat.multiply([], turn, values.rotation)
    stretch = values.scale
    update()
    expectClose(matrix(parent), localOf({ position: origin, rotation: turn, scale: stretch }), 1e-4)
  }
})

test('an unknown mode or entity is refused, and releasing the world takes the tags off', () => {
  const { world, spawn } = setUp()
  const [eid, tags] = [spawn(), getInheritanceComponents(world)]
  setInheritance(world, eid, 'copy')
  expect(() => setInheritance(world, eid, 'none')).toThrow(/Entity 1: .*"none". Choose from "all"/)
  expect(() => setInheritance(world, 9, 'copy')).toThrow(/Entity 9 does not exist/)
  expect([...query(world, [tags[0]])]).toEqual([eid])
  releaseTransforms(world)
  expect([...query(world, [tags[0]])]).toEqual([])
})
