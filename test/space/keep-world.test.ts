import { addComponent, addEntity, hasComponent, removeEntity, set } from 'bitecs'
import {
  cloneHierarchy,
  computeLocalToWorld,
  getWorldScale,
  setParent,
  setWorldRotation,
  validateTransforms,
} from 'bitecs-transforms'
import { addAnimator, createClip, playClip } from 'bitecs-transforms/animation'
import { quat } from 'gl-matrix'
import { forSeeds } from '../support/seeds.js'
import { expectClose, MODES, setUp } from '../support/world.js'

const SCALES = ['Scale', 'NonUniformScale', 'CompositeScale', 'ScalePivot', 'ScalePivotTranslation']
const ORDERS = ['XYZ', 'XZY', 'YXZ', 'YZX', 'ZXY', 'ZYX']

function createScene(options) {
  const scene = setUp(options)
  const { world, components } = scene
  return {
    ...scene,
    read: (name, eid) => Object.values(components[name]).map((field) => field[eid]),
    scalesOf: (eid) => SCALES.filter((name) => hasComponent(world, eid, components[name])),
    move(eid, parent) {
      const before = computeLocalToWorld(world, eid)
      setParent(world, eid, parent, { keepWorld: true })
      expectClose(computeLocalToWorld(world, eid), before, 1e-4)
    },
  }
}

describe.each(MODES)('$backend, $changeDetection', (options) => {
  test('a coin gets its Scale back when it leaves a mirror', () => {
    const { spawn, move, scalesOf, write, update, axis, Scale } = createScene(options)
    const coin = spawn({ scale: 1 })
    move(coin, spawn({ scale: [-1, 1, 1] }))
    expect(scalesOf(coin)).toEqual(['NonUniformScale'])
    move(coin, null)
    write(Scale.value, coin, 3)
    update()
    expect(scalesOf(coin)).toEqual(['Scale'])
    expectClose(axis(coin, 0), [3, 0, 0])
  })

  test('a sprite gets its scale and pivot back when the shear is gone', () => {
    const { spawn, move, scalesOf, read, write, update, axis, NonUniformScale } = createScene(options)
    const sprite = spawn({ angle: Math.PI / 6, scale: [1, -1, 1] }, { ScalePivot: [1, 2, 0], CompositeScale: true })
    move(sprite, spawn({ scale: [2, 1, 1] }))
    expect(scalesOf(sprite)).toEqual(['CompositeScale'])
    move(sprite, null)
    expect(scalesOf(sprite)).toEqual(['NonUniformScale', 'CompositeScale', 'ScalePivot'])
    expectClose([...read('NonUniformScale', sprite), ...read('ScalePivot', sprite)], [1, -1, 1, 1, 2, 0])
    write(NonUniformScale.x, sprite, 3)
    update()
    expectClose(axis(sprite, 0), [3 * Math.cos(Math.PI / 6), 1.5, 0])
  })
})

test.each([[[-1, 1, 1]], [[1, -1, 1]], [[1, 1, -1]], [[-2, -1, 1]]])('a mirror of %j stays on its axes', (scale) => {
  const { world, spawn, move, read } = createScene()
  const sprite = spawn({ scale: [1, 1, 1] })
  move(sprite, spawn({ scale }))
  expectClose(
    read('NonUniformScale', sprite),
    scale.map((each) => 1 / each),
  )
  expect(read('Rotation', sprite)).toEqual([0, 0, 0, 1])
  expectClose(getWorldScale(world, sprite), [1, 1, 1])
})

test('a half turn stands for two mirrors where that keeps Scale', () => {
  const { spawn, move, scalesOf, read } = createScene()
  const coin = spawn({ scale: 2 })
  move(coin, spawn({ scale: [-1, -1, 1] }))
  expect([scalesOf(coin), read('Scale', coin)]).toEqual([['Scale'], [2]])
})

test('a negative Scale stays one', () => {
  const { spawn, move, scalesOf, read } = createScene()
  const coin = spawn({ scale: -2 })
  move(coin, spawn({ scale: [-1, -1, 1] }))
  expect([scalesOf(coin), read('Scale', coin)]).toEqual([['Scale'], [-2]])
})

test('nothing is added that is not needed, and a scale that was added goes again', () => {
  const { world, spawn, move, scalesOf, Translation, Rotation, LocalToWorld } = createScene()
  const marker = addEntity(world, Translation, LocalToWorld)
  move(marker, spawn({ position: [1, 0, 0], scale: 2 }))
  expect([scalesOf(marker), hasComponent(world, marker, Rotation)]).toEqual([['Scale'], false])
  move(marker, null)
  expect(scalesOf(marker)).toEqual([])
})

test.each(ORDERS)('%s angles come back from a trip, past a half turn and in gimbal lock', (order) => {
  const { spawn, move, read } = createScene()
  const name = `RotationEuler${order}`
  const [first, middle, last] = [...order].map((letter) => 'XYZ'.indexOf(letter))
  for (const [a, b, c] of [
    [0, 2, 0],
    [7, -0.3, -4],
    [0.4, Math.PI / 2, 0.3],
    [0.4, -Math.PI / 2, 0.3],
  ]) {
    const angles = Object.assign([], { [first]: a, [middle]: b, [last]: c })
    const eid = spawn({}, { [name]: angles })
    move(eid, spawn({ position: [1, 2, 3] }))
    expectClose(read(name, eid), angles)
    // The last angle turns about a fixed axis, as the parent does.
    const axis = [0, 1, 2].map((each) => Number(each === last))
    move(eid, spawn({ rotation: quat.setAxisAngle([], axis, 0.5) }))
    expectClose(read(name, eid), Object.assign([...angles], { [last]: c - 0.5 }))
  }
})

test('setWorldRotation carries on from the old angles', () => {
  const { world, spawn, read } = createScene()
  const eid = spawn({}, { RotationEulerXYZ: [0, 0, 3] })
  setWorldRotation(world, eid, quat.setAxisAngle([], [0, 0, 1], 3.5))
  expectClose(read('RotationEulerXYZ', eid), [0, 0, 3.5])
})

test('a clone remembers the components too, and neither a recycled id nor a scale that was set does', () => {
  const { world, spawn, move, scalesOf, NonUniformScale } = createScene()
  const [mirror, coin] = [spawn({ scale: [-1, 1, 1] }), spawn({ scale: 2 })]
  move(coin, mirror)
  const [copy, adopted] = [0, 1].map(() => cloneHierarchy(world, coin).get(coin))
  addComponent(world, adopted, set(NonUniformScale, { x: -2 }))
  removeEntity(world, coin)
  expect(spawn({ scale: [-1, 1, 1], parent: mirror })).toBe(coin)
  for (const eid of [copy, adopted, coin]) move(eid, null)
  expect([copy, adopted, coin].map(scalesOf)).toEqual([['Scale'], ['NonUniformScale'], ['NonUniformScale']])
})

test('a write to a scale that has a stand-in is found', () => {
  const { world, spawn, move, Scale } = createScene()
  const coin = spawn({ scale: 2 })
  move(coin, spawn({ scale: [-1, 1, 1] }))
  expect(validateTransforms(world)).toEqual([])
  Scale.value[coin] = 3
  expect(validateTransforms(world)).toMatchObject([{ code: 'replaced-scale', entities: [coin] }])
})

test('any trip through mirrored and stretched parents ends with the scale that it began with', () => {
  const { spawn, move, scalesOf, read } = createScene({ capacity: 5000 })
  forSeeds(100, (random) => {
    const scale = random.pick([undefined, 2, random.scale()])
    const eid = spawn({ rotation: random.quaternion(), scale })
    const scales = scalesOf(eid)
    for (let stop = 0; stop < 3; stop++) {
      const parentScale = random.pick([1, -2, [1, -1, 1], [-1, -1, 1], random.scale()])
      move(eid, spawn({ rotation: random.quaternion(), scale: parentScale }))
    }
    move(eid, null)
    expect(scalesOf(eid)).toEqual(scales)
    if (scale) expectClose(read(scales[0], eid), [scale].flat(), 1e-4)
  })
})

test.each([2, [-1, 1, 1]])('children that cancel a stand-in for %j are as they were once it goes', (scale) => {
  const { spawn, move, update, write, scalesOf, axis, Scale } = createScene()
  const holder = spawn()
  const child = spawn({ scale: 1, parent: holder }, { ParentScaleInverse: true })
  for (const parent of [spawn({ scale }), null]) {
    move(holder, parent)
    update()
  }
  write(Scale.value, child, 3)
  update()
  expect(scalesOf(child)).toEqual(['Scale'])
  expectClose(axis(child, 0), [3, 0, 0])
})

test('half turns there and back do not wind the angles up', () => {
  const { spawn, move, read } = createScene()
  const [eid, turned] = [spawn({}, { RotationEulerXYZ: [0, 0, 1] }), spawn({ angle: Math.PI })]
  for (let trip = 0; trip < 4; trip++) for (const parent of [turned, null]) move(eid, parent)
  expectClose(read('RotationEulerXYZ', eid), [0, 0, 1])
})

test('a stand-in that a clip drives stays', () => {
  const { world, spawn, move, scalesOf } = createScene()
  const eid = spawn()
  move(eid, spawn({ scale: 2 }))
  addAnimator(world, eid, new Map([['it', eid]]))
  playClip(world, eid, createClip({ tracks: [{ target: 'it', component: 'Scale', times: [0, 1], values: [1, 2] }] }))
  move(eid, null)
  expect(scalesOf(eid)).toEqual(['Scale'])
})
