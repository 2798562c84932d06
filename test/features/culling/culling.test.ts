import { addComponent, Prefab, removeComponent, removeEntity } from 'bitecs'
import { cloneHierarchy } from 'bitecs-transforms'
import { queryFrustum, removeBounds, setBounds } from 'bitecs-transforms/culling'
import { mat4 } from 'gl-matrix'
import { Frustum, Matrix4, PerspectiveCamera, Sphere, Vector3 } from 'three'
import { seededRandom } from '../../support/seeds.js'
import { BACKENDS, RZ45, setUp } from '../../support/world.js'

function createCamera() {
  const camera = new PerspectiveCamera(50, 1.5, 1, 30)
  camera.rotation.set(0.3, 0.5, 0.1)
  camera.updateMatrixWorld()
  return new Matrix4().multiplyMatrices(camera.projectionMatrix, camera.matrixWorldInverse)
}
/** It sees the cube from −1 to 1. */
const CUBE = mat4.create()

describe.each(BACKENDS)('%o', (options) => {
  test("the result is that of three.js's Frustum", () => {
    const { world, spawn, update, matrix } = setUp(options)
    const random = seededRandom(1)
    const parent = spawn({ position: [0, 0, -10], rotation: RZ45, scale: 2 })
    const spheres = Array.from({ length: 1000 }, () => {
      const eid = spawn({
        parent,
        position: random.vector(-12, 12),
        rotation: random.quaternion(),
        scale: random.between(-2, 2),
      })
      const [center, radius] = [random.vector(), random.between(0, 2)]
      setBounds(world, eid, center, radius)
      return [eid, new Sphere(new Vector3(...center), radius)]
    })
    update()
    const frustum = new Frustum().setFromProjectionMatrix(createCamera())
    const wanted = spheres.filter(([eid, sphere]) =>
      frustum.intersectsSphere(sphere.applyMatrix4(new Matrix4().fromArray(matrix(eid)))),
    )
    expect(wanted.length).toBeGreaterThan(100)
    expect(queryFrustum(world, createCamera().elements)).toEqual(wanted.map(([eid]) => eid))
  })

  test('a sheared sphere reaches as far as its ellipsoid', () => {
    const { world, spawn, update } = setUp(options)
    // No axis of the child is longer than 7.2, yet its sphere reaches 10 along X, and only 1 along Y.
    const eids = [
      [10.9, 0, 0],
      [11.1, 0, 0],
      [0, 2.1, 0],
    ].map((position) => spawn({ rotation: RZ45, parent: spawn({ position, scale: [10, 1, 1] }) }))
    for (const eid of eids) setBounds(world, eid, [0, 0, 0], 1)
    expect(queryFrustum(update(), CUBE)).toEqual([eids[0]])
  })

  test('clones have bounds; prefabs and recycled ids are not listed', () => {
    const { world, spawn, update } = setUp(options)
    const [prefab, removed, plain] = [spawn(), spawn(), spawn()]
    for (const eid of [prefab, removed, plain]) setBounds(world, eid, [0, 0, 0], 1)
    addComponent(world, prefab, Prefab)
    const clone = cloneHierarchy(world, prefab).get(prefab)
    removeEntity(world, removed)
    spawn()
    removeBounds(world, plain)
    expect(queryFrustum(update(), CUBE)).toEqual([clone])
  })
})

test('bad values are refused', () => {
  const { world, spawn } = setUp()
  expect(() => setBounds(world, spawn(), [0, 0, 0], -1)).toThrow(/Entity 1: radius/)
  expect(() => queryFrustum(world, new Matrix4())).toThrow(/16 numbers/)
})

test('a prefab that loses its tag is listed', () => {
  const { world, spawn, update } = setUp()
  const eid = spawn()
  addComponent(world, eid, Prefab)
  setBounds(world, eid, [0, 0, 0], 1)
  expect(queryFrustum(update(), CUBE)).toEqual([])
  removeComponent(world, eid, Prefab)
  expect(queryFrustum(update(), CUBE)).toEqual([eid])
})
