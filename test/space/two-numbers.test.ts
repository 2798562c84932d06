import {
  addTransform,
  convertScene,
  getWorldPosition,
  getWorldScale,
  inverseTransformPoint,
  lookAt,
  setWorldPosition,
  transformDirection,
  transformPoint,
} from 'bitecs-transforms'
import { queryFrustum, setBounds } from 'bitecs-transforms/culling'
import { shiftOrigin } from 'bitecs-transforms/motion'
import { mat4 } from 'gl-matrix'
import { expectClose, setUp } from '../support/world.js'

describe.each([
  ['a list', (x, y) => [x, y]],
  ['a typed array', (x, y) => Float32Array.of(x, y)],
  ['an object', (x, y) => ({ x, y })],
])('%s', (_, xy) => {
  test('a position and a scale keep their z', () => {
    const { world, spawn } = setUp()
    const eids = [undefined, 3, [1, 1, 4]].map((scale) => spawn({ position: [0, 0, 7], scale }))
    for (const eid of eids) addTransform(world, eid, { position: xy(1, 2), scale: xy(-1, 2) })
    expectClose(
      eids.flatMap((eid) => [...getWorldScale(world, eid)]),
      [-1, 2, 1, -1, 2, 3, -1, 2, 4],
    )
    const child = spawn({ position: [0, 0, 1], parent: eids[1] })
    setWorldPosition(world, child, xy(5, 6))
    expectClose(getWorldPosition(world, child), [5, 6, 10])
  })

  test('a point or a direction has a z of 0', () => {
    const { world, spawn, update, position, axis } = setUp()
    const eid = spawn({ position: [1, 0, 7], angle: Math.PI / 2 })
    expectClose(transformPoint(world, eid, xy(2, 0)), [1, 2, 7])
    expectClose(inverseTransformPoint(world, eid, xy(1, 2)), [2, 0, -7])
    expectClose(transformDirection(world, eid, xy(2, 0)), [0, 2, 0])
    lookAt(world, eid, xy(1, 0), xy(1, 0))
    shiftOrigin(world, xy(1, 1))
    setBounds(world, eid, xy(0, 50), 1)
    update()
    expectClose([...position(eid), ...axis(eid, 1), ...axis(eid, 2)], [0, -1, 7, 1, 0, 0, 0, 0, -1])
    expect(queryFrustum(world, mat4.ortho([], 49, 51, -2, 0, -9, 9))).toEqual([eid])
  })

  test('an out stays of two numbers', () => {
    const { world, spawn } = setUp()
    const eid = spawn({ position: [1, 2, 3], scale: [4, 5, 6] })
    const results = [getWorldPosition(world, eid, xy(0, 0)), getWorldScale(world, eid, xy(0, 0))]
    expect(results).toStrictEqual([xy(1, 2), xy(4, 5)])
  })

  test('a plain node converts', () => {
    const { world } = setUp()
    const [eid] = convertScene(world, { position: xy(1, 2), scale: xy(3, 4) }).values()
    expectClose([...getWorldPosition(world, eid), ...getWorldScale(world, eid)], [1, 2, 0, 3, 4, 1])
  })
})

test('an empty out still gets three', () => {
  const { world, spawn } = setUp()
  const eid = spawn({ position: [1, 2, 3] })
  expect([[], {}].map((out) => getWorldPosition(world, eid, out))).toEqual([[1, 2, 3], { x: 1, y: 2, z: 3 }])
})

test("addTransform's angle keeps its turns in Euler angles", () => {
  const { world, spawn, RotationEulerXYZ } = setUp()
  const eid = spawn({}, { RotationEulerXYZ: [1, 1, 1] })
  addTransform(world, eid, { angle: 7 })
  expect(Object.values(RotationEulerXYZ).map((field) => field[eid])).toEqual([0, 0, 7])
})
