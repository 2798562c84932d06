import { addComponent, addEntity, addPrefab, IsA, Prefab, registerComponents, removeComponent, set } from 'bitecs'
import {
  addTransform,
  cloneHierarchy,
  lookAt,
  releaseTransforms,
  setParent,
  validateTransforms,
} from 'bitecs-transforms'
import { addAnimator, animationSystem, createClip, playClip } from 'bitecs-transforms/animation'
import { linkInstancedMesh, linkThree, pullFromThreeSystem, pushToThreeSystem } from 'bitecs-transforms/three'
import { InstancedMesh, Object3D } from 'three'
import { expectClose, MODES, RZ90, setUp } from '../support/world.js'

describe.each(MODES)('$backend, $changeDetection', (options) => {
  test.each(['Rotation', 'PostRotation'])('a raw %s under Euler angles is undone, and told once', (name) => {
    const { spawn, update, write, axis, warnings, components } = setUp(options)
    const extras = { PostRotation: true, CompositeRotation: true, [`${name}EulerZXY`]: [0, 0, Math.PI / 2] }
    const eids = [spawn({}, extras), spawn({}, extras)]
    update()
    for (const eid of eids) {
      write(components[name].x, eid, 0.5)
      update()
      expectClose([...axis(eid, 0), components[name].x[eid]], [0, 1, 0, 0])
    }
    expect(warnings).toMatchObject([{ code: 'overruled', entities: [eids[0]] }])
  })

  test('so is one before the first update', () => {
    const { spawn, update, write, warnings, Rotation } = setUp(options)
    write(Rotation.z, spawn({}, { RotationEulerXYZ: true }), 0.5)
    update()
    expect(warnings).toMatchObject([{ code: 'overruled' }])
  })

  test('helpers, copies and writes to the angles are not', () => {
    const { world, spawn, update, write, warnings, RotationEulerXYZ } = setUp(options)
    const [eid, prefab] = [spawn({ rotation: RZ90 }, { RotationEulerXYZ: [1, 0, 0] }), addPrefab(world)]
    addTransform(world, prefab, { rotation: RZ90 })
    addComponent(world, prefab, set(RotationEulerXYZ, { y: 1 }))
    addEntity(world, IsA(prefab))
    cloneHierarchy(world, prefab)
    update()
    lookAt(world, eid, [1, 2, 3])
    write(RotationEulerXYZ.x, eid, 2)
    cloneHierarchy(world, eid)
    update()
    expect(warnings).toEqual([])
  })

  test.each(['LocalToWorld', 'LocalToParent', 'CompositeScale'])("a write to a system's %s is found", (name) => {
    const { world, spawn, update, components, Translation } = setUp(options)
    const eid = spawn({ position: [1, 0, 0], scale: 2, parent: spawn() }, { CompositeScale: true })
    const child = spawn({ parent: eid })
    expect(validateTransforms(world)).toEqual([])
    update()
    addComponent(world, child, set(Translation, { x: 1 }))
    expect(validateTransforms(world)).toEqual([])
    update()
    components[name].elements[eid * 16 + 12] = 9
    update()
    expect(validateTransforms(world)).toMatchObject([{ code: 'lost-write', entities: [eid] }])
  })

  test('a write that was not marked is found under manual detection alone', () => {
    const { world, spawn, update, Translation } = setUp(options)
    const eid = spawn()
    update()
    Translation.x[eid] = 1
    expect(validateTransforms(world).length).toBe(options.changeDetection === 'manual' ? 1 : 0)
  })
})

test('registerComponents is told for our components, once, and not for others', () => {
  const { world, update, warnings, components } = setUp()
  registerComponents(world, [{}])
  update()
  expect(warnings).toEqual([])
  for (const name of ['Translation', 'Scale']) {
    registerComponents(world, [components[name]])
    update()
  }
  expect(warnings).toMatchObject([{ code: 'registered-again' }])
})

test('a misspelt option is told, once', () => {
  const { world, spawn, warnings } = setUp()
  const eid = spawn({ translation: [1, 2, 3] })
  spawn({ translation: [1, 2, 3] })
  setParent(world, eid, null, { keepworld: true })
  lookAt(world, eid, [1, 0, 0], undefined, { foward: '-z' })
  linkThree(world, eid, new Object3D(), { mode: 'pull' })
  expect(warnings.map(({ message }) => message.match(/"(\w+)"/)[1])).toEqual([
    'translation',
    'keepworld',
    'foward',
    'mode',
  ])
})

test('a clip whose component has gone is told', () => {
  const { world, spawn, update, warnings, Scale } = setUp()
  const coin = spawn({ scale: 1 })
  addAnimator(world, coin, new Map([['coin', coin]]))
  playClip(world, coin, createClip({ tracks: [{ target: 'coin', component: 'Scale', times: [0, 1], values: [1, 2] }] }))
  removeComponent(world, coin, Scale)
  animationSystem(world, 0.1)
  update()
  expect(warnings).toMatchObject([{ code: 'lost-target', entities: [coin] }])
})

test('releaseTransforms leaves instances where they are', () => {
  const { world, spawn, update } = setUp()
  const mesh = new InstancedMesh(undefined, undefined, 1)
  linkInstancedMesh(world, mesh, [spawn({ position: [5, 0, 0] })])
  pushToThreeSystem(update())
  releaseTransforms(world)
  expect([mesh.count, mesh.instanceMatrix.array[0], mesh.instanceMatrix.array[12]]).toEqual([1, 1, 5])
})

test('a two-way object gets local values that change with no move, so that its next write counts', () => {
  const { world, spawn, update, Translation } = setUp()
  const [eid, object] = [spawn(), new Object3D()]
  linkThree(world, eid, object, { direction: 'both' })
  pushToThreeSystem(update())
  setParent(world, eid, spawn({ position: [0, 4, 0] }), { keepWorld: true })
  pushToThreeSystem(update())
  expect(object.position.y).toBe(-4)
  object.position.y = 1
  pullFromThreeSystem(world)
  expect(Translation.y[eid]).toBe(1)
})

test('a setter that takes a child from its tagged parent says so', () => {
  const { world, spawn, update, warnings } = setUp()
  const parent = spawn()
  const child = spawn({ parent })
  addComponent(world, parent, Prefab)
  lookAt(world, child, [1, 0, 0])
  update()
  expect(warnings).toMatchObject([{ code: 'prefab-parent', entities: [child] }])
})
