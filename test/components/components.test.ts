import {
  addComponent,
  addEntity,
  createEntityIndex,
  createWorld,
  getComponent,
  hasComponent,
  query,
  removeComponent,
  removeEntity,
  removeQuery,
  resetWorld,
  set,
  withVersioning,
} from 'bitecs'
import * as transforms from 'bitecs-transforms'
import { IDENTITY } from '../../conformance/matrices.js'
import { BACKENDS, setUp } from '../support/world.js'

const { addTransform, getBackend, getTransformComponents, registerTransforms, releaseTransforms, transformSystem } =
  transforms

describe.each(BACKENDS)('$backend', (options) => {
  test('a component is identity when added, also on a recycled id', () => {
    const { world, components } = setUp(options)
    const wanted = (name) => {
      if (/^(Local|World|Composite|ParentScale)/.test(name)) return { elements: new Float32Array(IDENTITY) }
      const special = { Scale: { value: 1 }, NonUniformScale: { x: 1, y: 1, z: 1 }, Child: {}, Static: {} }
      if (name.endsWith('Parent')) return { value: 0 }
      return special[name] ?? (name.endsWith('Rotation') ? { x: 0, y: 0, z: 0, w: 1 } : { x: 0, y: 0, z: 0 })
    }
    expect(Object.keys(components)).toHaveLength(31)
    for (const [name, component] of Object.entries(components)) {
      for (const array of component.elements ? [component.elements] : Object.values(component)) array.fill(7)
      const eid = addEntity(world, component)
      expect([name, getComponent(world, eid, component)]).toEqual([name, wanted(name)])
      removeEntity(world, eid)
    }
  })

  test('set writes the fields that it names, and getComponent returns a copy', () => {
    const { world, NonUniformScale, LocalToWorld, matrix } = setUp(options)
    const elements = IDENTITY.map((_, index) => index)
    const eid = addEntity(world, set(NonUniformScale, { y: 3 }), set(LocalToWorld, { elements }))
    expect(getComponent(world, eid, NonUniformScale)).toEqual({ x: 1, y: 3, z: 1 })
    getComponent(world, eid, LocalToWorld).elements.fill(0)
    expect(matrix(eid)).toEqual(elements)
  })

  test('worlds do not share data', () => {
    const worlds = [1, 2].map((x) => ({ x, ...setUp(options) }))
    for (const { spawn, x } of worlds) expect(spawn({ position: [x, 0, 0] })).toBe(1)
    for (const { update } of worlds) update()
    expect(worlds.map(({ position }) => position(1)[0])).toEqual([1, 2])
  })

  test('an id past capacity is refused, and the rest are intact', () => {
    const { world, spawn, update, position, Translation } = setUp({ ...options, capacity: 16 })
    const eids = Array.from({ length: 16 }, (_, x) => spawn({ position: [x, 0, 0] }))
    const extra = addEntity(world)
    expect(() => addTransform(world, extra)).toThrow(/Entity 17 .* capacity of 16. Raise capacity/)
    expect(() => addComponent(world, extra, Translation)).toThrow(/Entity 17 .* Raise capacity/)
    expect(hasComponent(world, extra, Translation)).toBe(false)
    update()
    expect(eids.map((eid) => position(eid)[0])).toEqual([...eids.keys()])
  })

  test('so is a versioned, recycled id', () => {
    const { world, spawn } = setUp(options, createWorld(createEntityIndex(withVersioning())))
    removeEntity(world, spawn())
    expect(spawn).toThrow(/Entity 16777217 .*withVersioning/)
  })

  test('worlds that share an entity index keep to their own entities', () => {
    const index = createEntityIndex()
    const [a, b] = [setUp(options, createWorld(index)), setUp(options, createWorld(index))]
    const inA = a.spawn({ position: [1, 0, 0] })
    const inB = b.spawn({ position: [2, 0, 0] })
    expect(() => transforms.setParent(b.world, inB, inA)).toThrow(/Entity 1 does not exist in this world/)
    b.update()
    expect([b.position(inB), transforms.getChangedEntities(b.world)]).toEqual([[2, 0, 0], [inB]])
  })

  test('after resetWorld, a world is registered afresh', () => {
    const first = setUp(options)
    first.spawn({ parent: first.spawn({ position: [5, 0, 0] }) })
    first.update()
    resetWorld(first.world)
    expect(first.update).toThrow(/again after resetWorld/)
    const second = setUp(options, first.world)
    const eid = second.spawn({ position: [1, 0, 0] })
    second.update()
    expect([second.position(eid), transforms.getChildren(second.world, eid)]).toEqual([[1, 0, 0], []])
  })

  test('releasing keeps the entities and lets go of the arrays', () => {
    const { world, spawn, update, Translation, LocalToWorld } = setUp(options)
    const Mine = {}
    const eid = spawn({ parent: spawn() })
    addComponent(world, eid, Mine)
    update()
    releaseTransforms(world)
    releaseTransforms(world)
    expect([hasComponent(world, eid, Mine), hasComponent(world, eid, Translation)]).toEqual([true, false])
    expect([Translation.x.buffer.byteLength, LocalToWorld.elements.buffer.byteLength]).toEqual([0, 0])
    expect(update).toThrow(/registerTransforms/)
    const again = setUp(options, world)
    addTransform(world, eid, { position: [3, 0, 0] })
    again.update()
    expect(again.position(eid)).toEqual([3, 0, 0])
  })
})

test("users' own queries on a component work, and may be removed", () => {
  const { world, spawn, update, position, Translation, LocalToWorld } = setUp()
  const [parent, other] = [spawn({ position: [1, 0, 0] }), spawn()]
  const child = spawn({ parent })
  removeComponent(world, other, Translation)
  expect([...query(world, [Translation])]).toEqual([parent, child])
  removeQuery(world, [LocalToWorld])
  removeEntity(world, parent)
  update()
  expect(position(child)).toEqual([0, 0, 0])
})

test('registering twice gives the same components, unless the options conflict', () => {
  const world = createWorld()
  const components = registerTransforms(world)
  expect(registerTransforms(world, { capacity: 100_000 })).toBe(components)
  expect(getTransformComponents(world)).toBe(components)
  expect(() => registerTransforms(world, { capacity: 5 })).toThrow(/another capacity/)
})

test.each([
  undefined,
  {
    Module: jest.fn(() => {
      throw new Error('forbidden')
    }),
  },
])('without WebAssembly, the js backend takes over', (standIn) => {
  const real = globalThis.WebAssembly
  expect(getBackend(setUp().world)).toBe('simd')
  globalThis.WebAssembly = standIn
  try {
    const { world, spawn, update, position } = setUp()
    const eid = spawn({ position: [1, 2, 3] })
    update()
    expect([getBackend(world), position(eid)]).toEqual(['js', [1, 2, 3]])
    expect(() => setUp({ backend: 'simd' })).toThrow(/cannot start here. Use backend 'auto'/)
  } finally {
    globalThis.WebAssembly = real
  }
})

test('the highest capacity works at its highest id', () => {
  const index = createEntityIndex()
  index.maxId = 2_499_998
  const { spawn, update, position } = setUp({ capacity: 2_500_000 }, createWorld(index))
  const child = spawn(
    { position: [1, 0, 0], parent: spawn({ scale: 2 }) },
    { ParentScaleInverse: true, CompositeRotation: true, PostRotationEulerZYX: true, PostRotation: true },
  )
  update()
  expect([child, position(child)]).toEqual([2_500_000, [2, 0, 0]])
})

describe('bad input', () => {
  test.each(Object.keys(transforms).filter((name) => name.endsWith('System')))(
    '%s on an unregistered world',
    (name) => {
      expect(() => transforms[name](createWorld())).toThrow(/Call registerTransforms\(world\)/)
      expect(() => transforms[name](undefined)).toThrow(transforms.TransformError)
    },
  )

  test.each([
    { capacity: 0 },
    { capacity: 1.5 },
    { capacity: 2_500_001 },
    { backend: 'gpu' },
    { changeDetection: true },
    { onWarning: 1 },
    { shared: 1 },
  ])('the option %j', (options) => {
    const world = createWorld()
    expect(() => registerTransforms(world, options)).toThrow(new RegExp(`option ${Object.keys(options)} must be`))
    expect(() => transformSystem(world)).toThrow(/no transforms/)
  })

  test.each([
    'addTransform',
    'getParent',
    'getChildren',
    'markChanged',
    'removeHierarchy',
    'cloneHierarchy',
    'getWorldPosition',
    'explainTransform',
  ])('%s on a dead entity', (name) => {
    const { world, spawn } = setUp()
    removeEntity(world, spawn())
    for (const eid of [1, 0, undefined, 1.5, '1'])
      expect(() => transforms[name](world, eid)).toThrow(/does not exist in this world/)
  })

  test('malformed values change nothing', () => {
    const { world, Translation, LocalToWorld } = setUp()
    const eid = addEntity(world)
    expect(() => addTransform(world, eid, { position: [1, 2, 3], rotation: [0, 0, 0] })).toThrow(
      /Entity 1: rotation must be 4 numbers/,
    )
    expect(() => addTransform(world, eid, { parent: 9 })).toThrow(/Entity 9 does not exist/)
    expect(hasComponent(world, eid, Translation)).toBe(false)
    expect(() => addComponent(world, eid, set(Translation, [1, 2, 3]))).toThrow(/set Translation with \{ x, y, z \}/)
    expect(() => addComponent(world, eid, set(LocalToWorld, { elements: [1] }))).toThrow(
      /LocalToWorld must be 16 numbers/,
    )
  })
})
