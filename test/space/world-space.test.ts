import { addComponent, addEntity, getComponent, hasComponent, removeEntity } from 'bitecs'
import * as transforms from 'bitecs-transforms'
import { eulerQuaternion } from '../../conformance/matrices.js'
import { ORDERS } from '../../conformance/reference.js'
import { expectClose, expectSameRotation, MODES, RY90, RZ45, RZ90, setUp } from '../support/world.js'

const { getWorldPosition, getWorldRotation, getWorldScale, lookAt, setParent, setWorldPosition, setWorldRotation } =
  transforms
const KEEP = { keepWorld: true }

describe.each(MODES)('$backend, $changeDetection', (options) => {
  test('the getters need no update', () => {
    const { world, spawn } = setUp(options)
    const child = spawn({
      position: [1, 0, 0],
      scale: [2, -3, 4],
      parent: spawn({ position: [5, 0, 0], rotation: RZ90 }),
    })
    const out = [0, 0, 0]
    expect(getWorldPosition(world, child, out)).toBe(out)
    expectClose(out, [5, 1, 0])
    expectSameRotation(getWorldRotation(world, child), RZ90)
    expectClose(getWorldScale(world, child), [2, -3, 4])
    expectClose(transforms.transformPoint(world, child, [1, 0, 0]), [5, 3, 0])
    expectClose(transforms.transformDirection(world, child, [7, 0, 0]), [0, 7, 0])
  })

  test('keepWorld rewrites the local values', () => {
    const { world, spawn, Translation, Rotation, Scale } = setUp(options)
    const child = spawn({ position: [11, 0, 0] })
    setParent(world, child, spawn({ position: [0, 5, 0], rotation: RZ90, scale: 2 }), KEEP)
    const local = [Translation, Rotation, Scale].flatMap((component) =>
      Object.values(getComponent(world, child, component)),
    )
    expectClose(local, [-2.5, -5.5, 0, 0, 0, -0.70711, 0.70711, 0.5])
  })

  test('keepWorld keeps shear, and says where it went', () => {
    const { world, spawn, update, axis, warnings } = setUp(options)
    const child = spawn({ rotation: RZ45, parent: spawn({ scale: [2, 1, 1] }) })
    setParent(world, child, null, KEEP)
    update()
    expectClose([...axis(child, 0), ...axis(child, 1)], [1.41421, 0.70711, 0, -1.41421, 0.70711, 0])
    expect(warnings).toMatchObject([{ code: 'sheared', entities: [child] }])
  })

  test('keepWorld does not drift on a pivoted node, which keeps its pivots', () => {
    const { world, spawn, update, matrix, ScalePivot, warnings } = setUp(options)
    const parents = [
      spawn({ position: [3, 1, 0], rotation: RZ45, scale: 2 }),
      spawn({ position: [0, 1, 4], rotation: RY90, scale: 0.3 }),
      null,
    ]
    const child = spawn(
      { scale: [1, -2, 3] },
      {
        RotationEulerZXY: [0.3, 0.5, 0.7],
        RotationPivot: [1, 2, 3],
        ScalePivot: [3, 1, 2],
        CompositeRotation: true,
        CompositeScale: true,
      },
    )
    update()
    const before = matrix(child)
    for (let count = 0; count < 300; count++) setParent(world, child, parents[count % 3], KEEP)
    update()
    expectClose(matrix(child), before, 5e-5)
    expect([hasComponent(world, child, ScalePivot), warnings]).toEqual([true, []])
  })

  test('a quaternion typed with four digits is not taken for shear', () => {
    const { world, spawn, warnings } = setUp(options)
    setParent(world, spawn({ rotation: RZ45 }), spawn({ rotation: [0, 0.7071, 0, 0.7071] }), KEEP)
    expect(warnings).toEqual([])
  })

  test('a zero scale keeps its rotation, through the setter and through keepWorld', () => {
    const { world, spawn, update, matrix } = setUp(options)
    const eid = spawn({ scale: [0, 2, 0] })
    setWorldRotation(world, eid, RY90)
    update()
    const before = matrix(eid)
    setParent(world, eid, spawn({ rotation: RZ45 }), KEEP)
    update()
    expectSameRotation(getWorldRotation(world, eid), RY90)
    expectClose(matrix(eid), before)
  })

  test.each(ORDERS)('a rotation goes into the Euler angles, also in gimbal lock: %s', (order) => {
    const { world, spawn, update, Rotation } = setUp(options)
    const eid = spawn({}, { [`RotationEuler${order}`]: true })
    for (const middle of [Math.PI / 2, -Math.PI / 2, 0.4]) {
      const wanted = eulerQuaternion(
        [...'XYZ'].map((axis) => [0.3, middle, -1.1][order.indexOf(axis)]),
        order,
      )
      setWorldRotation(world, eid, wanted)
      update()
      expectSameRotation(Object.values(getComponent(world, eid, Rotation)), wanted)
    }
  })

  test('lookAt copes with a target straight up, or right on the entity', () => {
    const { world, spawn, update, axis } = setUp(options)
    const eid = spawn()
    lookAt(world, eid, [0, 5, 0])
    lookAt(world, eid, [0, 0, 0])
    update()
    expectClose(axis(eid, 2), [0, 1, 0])
  })

  test('an orphan is read and written as the root that it is about to be', () => {
    const { world, spawn, update, position } = setUp(options)
    const child = spawn({ position: [1, 0, 0], parent: spawn({ position: [10, 0, 0] }) })
    update()
    removeEntity(world, 1)
    expectClose(getWorldPosition(world, child), [1, 0, 0])
    setWorldPosition(world, child, [4, 0, 0])
    update()
    expect(position(child)).toEqual([4, 0, 0])
  })
})

describe('refusals', () => {
  const edits = {
    setWorldPosition: (world, eid) => setWorldPosition(world, eid, [1, 2, 3]),
    setWorldRotation: (world, eid) => setWorldRotation(world, eid, RZ90),
    lookAt: (world, eid) => lookAt(world, eid, [1, 2, 3]),
  }

  test.each(Object.entries(edits))('%s names the obstacle, and changes nothing', (_, edit) => {
    const { world, spawn, write, LocalToWorld, Parent, Translation, Rotation } = setUp()
    const Mine = {}
    transforms.addToWriteGroup(world, Mine, LocalToWorld)
    const [owned, ownedChild, flattened, looped] = [
      spawn(),
      spawn({ parent: 1 }),
      spawn({ parent: spawn({ scale: [1, 0, 1] }) }),
      spawn({ parent: 1 }),
    ]
    for (const eid of [owned, ownedChild]) addComponent(world, eid, Mine)
    write(Parent.value, looped, looped)
    for (const eid of [owned, ownedChild])
      expect(() => edit(world, eid)).toThrow(`Entity ${eid}: a system of yours owns its LocalToWorld`)
    expect(() => edit(world, flattened)).toThrow(`Entity ${flattened}: its parent's space is singular`)
    expect(() => edit(world, looped)).toThrow(/cycle/)
    expect(() => edit(world, addEntity(world))).toThrow(/has no LocalToWorld. Call addTransform/)
    expect([...Translation.x, ...Rotation.x, ...Rotation.z].some(Boolean)).toBe(false)
  })

  test('so do keepWorld and inverseTransformPoint', () => {
    const { world, spawn, Rotation } = setUp()
    const [flat, child, other] = [spawn({ scale: 0 }), spawn(), spawn()]
    expect(() => setParent(world, child, flat, KEEP)).toThrow(/new parent, 1, is singular/)
    expect(() => transforms.inverseTransformPoint(world, flat, [0, 0, 0])).toThrow(/singular/)
    const Spin = {}
    transforms.addToWriteGroup(world, Spin, Rotation)
    addComponent(world, child, Spin)
    expect(() => setParent(world, child, other, KEEP)).toThrow(/owns its Rotation/)
    expect(transforms.getParent(world, child)).toBe(null)
    expect(() => setWorldPosition(world, other, [0, NaN, 0])).toThrow(/position must be 3 numbers/)
    expect(() => setWorldRotation(world, other, [0, 0, 0, 0])).toThrow(/unit quaternion/)
  })
})
