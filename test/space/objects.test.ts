import { Quaternion as BabylonQuaternion, Vector3 as BabylonVector } from '@babylonjs/core/Maths/math.vector.js'
import {
  addTransform,
  convertScene,
  getWorldPosition,
  getWorldRotation,
  getWorldScale,
  inverseTransformPoint,
  lookAt,
  setWorldPosition,
  setWorldRotation,
  transformDirection,
  transformPoint,
} from 'bitecs-transforms'
import { PerspectiveCamera, Quaternion, Vector2, Vector3 } from 'three'
import { expectClose, expectSameRotation, RY90, RZ90, setUp } from '../support/world.js'

const plain = (x, y, z, w) => ({ x, y, z, w })
const listOf = ({ x, y, z }) => [x, y, z]

test.each([
  ['three.js', (...values) => new Vector3(...values), (...values) => new Quaternion(...values)],
  ['Babylon', (...values) => new BabylonVector(...values), (...values) => new BabylonQuaternion(...values)],
  ['plain', plain, plain],
])('%s objects go in and come out', (_, vector, quaternion) => {
  const { world, spawn } = setUp()
  const eid = spawn({ position: vector(1, 2, 3), rotation: quaternion(...RZ90), scale: vector(2, 3, 4) })
  const out = vector(0, 0, 0)
  expect(getWorldPosition(world, eid, out)).toBe(out)
  expectClose(listOf(out), [1, 2, 3])
  expectClose(listOf(getWorldScale(world, eid, out)), [2, 3, 4])
  expectClose(listOf(transformPoint(world, eid, vector(1, 0, 0), out)), [1, 4, 3])
  expectClose(listOf(inverseTransformPoint(world, eid, out, out)), [1, 0, 0])
  expectClose(listOf(transformDirection(world, eid, out, out)), [0, 1, 0])
  setWorldPosition(world, eid, vector(5, 0, 0))
  setWorldRotation(world, eid, quaternion(...RY90))
  const rotation = getWorldRotation(world, eid, quaternion(0, 0, 0, 1))
  expectSameRotation([...listOf(rotation), rotation.w], RY90)
  expectClose(getWorldPosition(world, eid), [5, 0, 0])
  expectClose(getWorldPosition(world, [...convertScene(world, { position: vector(7, 0, 0) }).values()][0]), [7, 0, 0])
  expect(() => setWorldRotation(world, eid, vector(1, 0, 0))).toThrow(/must be 4 numbers/)
})

test('two numbers and an angle place a sprite, and keep its depth', () => {
  const { world, spawn } = setUp()
  const eid = spawn({ position: [1, 2], angle: Math.PI / 2 })
  expectClose(transformPoint(world, eid, [1, 0, 0]), [1, 3, 0])
  addTransform(world, eid, { position: [0, 0, 9] })
  addTransform(world, eid, { position: new Vector2(4, 5) })
  expectClose(getWorldPosition(world, eid), [4, 5, 9])
})

test("lookAt with '-z' aims like a three.js camera", () => {
  const { world, spawn } = setUp()
  const camera = new PerspectiveCamera()
  const eid = spawn({ position: camera.position.set(3, 4, 5) })
  camera.lookAt(1, 0, -2)
  lookAt(world, eid, new Vector3(1, 0, -2), camera.up, { forward: '-z' })
  expectSameRotation(getWorldRotation(world, eid), camera.quaternion.toArray())
})
