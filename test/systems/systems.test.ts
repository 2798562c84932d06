import { addEntity, getComponent } from 'bitecs'
import * as transforms from 'bitecs-transforms'
import {
  eulerQuaternion,
  IDENTITY,
  inverse,
  product,
  rotation,
  scaling,
  translation,
} from '../../conformance/matrices.js'
import { seededRandom } from '../support/seeds.js'
import { expectClose, MODES, RZ90, setUp } from '../support/world.js'

// What Unity.Mathematics gives for (−50°, 28°, 39°).
const EULER_TABLE = {
  XYZ: [-0.4597331, 0.0697971, 0.3899215, 0.7948176],
  XZY: [-0.3133549, 0.0697971, 0.3899215, 0.8630749],
  YXZ: [-0.4597331, 0.0697971, 0.197169, 0.8630748],
  YZX: [-0.4597331, 0.3435619, 0.197169, 0.7948176],
  ZXY: [-0.3133549, 0.3435619, 0.3899215, 0.7948176],
  ZYX: [-0.3133549, 0.3435619, 0.197169, 0.8630749],
}
const ANGLES = [-50, 28, 39].map((degrees) => (degrees * Math.PI) / 180)
const ZERO = IDENTITY.map(() => 0)

test.each(Object.entries(EULER_TABLE))('the reference has the table’s %s', (order, wanted) => {
  expectClose(eulerQuaternion(ANGLES, order), wanted, 1e-6)
})

describe.each(MODES)('$backend, $changeDetection', (options) => {
  test('the Euler table, with all six orders side by side in SIMD lanes', () => {
    const { world, spawn, update, Rotation, PostRotation } = setUp(options)
    const eids = Object.keys(EULER_TABLE).map((order) =>
      spawn({}, { [`RotationEuler${order}`]: ANGLES, [`PostRotationEuler${order}`]: ANGLES, PostRotation: true }),
    )
    update()
    Object.values(EULER_TABLE).forEach((wanted, index) => {
      for (const output of [Rotation, PostRotation])
        expectClose(Object.values(getComponent(world, eids[index], output)), wanted, 1e-6)
    })
  })

  test('Euler angles stay accurate in every quadrant and after many turns', () => {
    const { world, spawn, update, Rotation } = setUp(options)
    const random = seededRandom(1)
    const samples = Array.from({ length: 600 }, (_, index) =>
      random.vector(-1, 1).map((angle) => Math.fround(angle * 10 ** (index % 8))),
    )
    const eids = samples.map((angles) => spawn({}, { RotationEulerYZX: angles }))
    update()
    samples.forEach((angles, index) =>
      expectClose(Object.values(getComponent(world, eids[index], Rotation)), eulerQuaternion(angles, 'YZX'), 1e-6),
    )
  })

  test('both pivots', () => {
    const { spawn, update, position } = setUp(options)
    const eid = spawn(
      { rotation: RZ90, scale: 2 },
      { RotationPivot: [1, 0, 0], ScalePivot: [0, 1, 0], CompositeRotation: true, CompositeScale: true },
    )
    update()
    expectClose(position(eid), [2, -1, 0])
  })

  test('each system alone writes its own output and no other', () => {
    const scene = setUp(options)
    const parent = scene.spawn({ position: [1, 2, 3], scale: 2 })
    const child = scene.spawn(
      { position: [1, 0, 0], scale: 3, parent },
      {
        RotationEulerXYZ: ANGLES,
        PostRotationEulerZYX: ANGLES,
        PostRotation: true,
        CompositeRotation: true,
        CompositeScale: true,
        ParentScaleInverse: true,
        WorldToLocal: true,
      },
    )
    const read = () =>
      [parent, child].flatMap((eid) =>
        Object.entries(scene.components).map(
          ([name, component]) => `${name}[${eid}] ${JSON.stringify(getComponent(scene.world, eid, component))}`,
        ),
      )
    const outputs = {
      parent: ['Child[1]', 'PreviousParent[2]'],
      rotationEuler: ['Rotation[2]'],
      postRotationEuler: ['PostRotation[2]'],
      compositeScale: ['CompositeScale[2]'],
      compositeRotation: ['CompositeRotation[2]'],
      parentScaleInverse: ['ParentScaleInverse[2]'],
      trsToLocalToWorld: ['LocalToWorld[1]'],
      trsToLocalToParent: ['LocalToParent[2]'],
      localToParent: ['LocalToWorld[2]'],
      worldToLocal: ['WorldToLocal[2]'],
    }
    for (const [name, wanted] of Object.entries(outputs)) {
      const before = read()
      expect(transforms[`${name}System`](scene.world)).toBe(scene.world)
      expect([
        name,
        ...read()
          .filter((line) => !before.includes(line))
          .map((line) => line.split(' ')[0]),
      ]).toEqual([name, ...wanted])
    }
    const wanted = product(translation([3, 2, 3]), rotation(EULER_TABLE.XYZ), rotation(EULER_TABLE.ZYX), scaling([3]))
    expectClose(scene.matrix(child), wanted)
    expectClose(scene.matrix(child, scene.WorldToLocal), inverse(wanted))
  })

  test('NaN stays with an entity and its descendants, and clears', () => {
    const { spawn, update, write, position, Translation } = setUp(options)
    const [left, sick, right] = [1, 2, 3].map((x) => spawn({ position: [x, 0, 0] }))
    const child = spawn({ parent: sick })
    const xs = () => (update(), [left, sick, right, child].map((eid) => position(eid)[0]))
    write(Translation.x, sick, NaN)
    expect(xs()).toEqual([1, NaN, 3, NaN])
    write(Translation.x, sick, 2)
    expect(xs()).toEqual([1, 2, 3, 2])
  })

  test('an infinite scale inverts to 0, not NaN', () => {
    const { spawn, update, matrix, ParentScaleInverse } = setUp(options)
    const child = spawn({ parent: spawn({ scale: [Infinity, 0, 2] }) }, { ParentScaleInverse: true })
    update()
    expect(matrix(child, ParentScaleInverse)).toEqual(scaling([0, 0, 0.5]))
  })

  test('a flattened matrix has no inverse even after rounding, and a tiny or huge one has', () => {
    const { spawn, update, matrix, WorldToLocal } = setUp(options)
    const random = seededRandom(2)
    const flattened = Array.from({ length: 200 }, () =>
      spawn(
        { rotation: random.quaternion(), parent: spawn({ rotation: random.quaternion(), scale: [1, 0, 2] }) },
        { WorldToLocal: true },
      ),
    )
    const extreme = [1e-15, 1e15].map((scale) => [scale, spawn({ scale }, { WorldToLocal: true })])
    update()
    for (const eid of flattened) expect(matrix(eid, WorldToLocal)).toEqual(ZERO)
    for (const [scale, eid] of extreme) expect(matrix(eid, WorldToLocal)[0] * scale).toBeCloseTo(1, 5)
  })

  test('a component with no output to write does nothing', () => {
    const { world, update, matrix, Translation, write } = setUp(options)
    const eid = addEntity(world, Translation)
    write(Translation.x, eid, 1)
    update()
    expect([matrix(eid), transforms.getChangedEntities(world)]).toEqual([ZERO, []])
  })
})
