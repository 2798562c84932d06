import { removeEntity } from 'bitecs'
import { linkInstancedMesh, pushToThreeSystem, unlinkInstancedMesh } from 'bitecs-transforms/three'
import { InstancedMesh, Matrix4 } from 'three'
import { setUp } from '../../support/world.js'

function linked(pick) {
  const scene = setUp()
  const eids = pick([10, 20, 30, 40].map((x) => scene.spawn({ position: [x, 0, 0] })))
  const mesh = new InstancedMesh(undefined, undefined, 6)
  const ownArray = mesh.instanceMatrix.array
  linkInstancedMesh(scene.world, mesh, eids)
  const frame = () => {
    scene.update()
    pushToThreeSystem(scene.world)
    return Array.from({ length: mesh.count }, (_, instance) => mesh.getMatrixAt(instance, new Matrix4()).elements[12])
  }
  return { ...scene, mesh, ownArray, frame }
}

test('consecutive ids are drawn with no copy', () => {
  const { mesh, frame, LocalToWorld } = linked((eids) => eids.slice(1))
  expect(frame()).toEqual([20, 30, 40])
  expect(mesh.instanceMatrix.array.buffer).toBe(LocalToWorld.elements.buffer)
  expect(mesh.instanceMatrix.array).toHaveLength(6 * 16)
})

test('other ids have only their changed matrices copied and uploaded', () => {
  const { mesh, frame, Translation, ownArray } = linked((eids) => eids.reverse())
  expect(frame()).toEqual([40, 30, 20, 10])
  mesh.instanceMatrix.clearUpdateRanges()
  const { version } = mesh.instanceMatrix
  ownArray[12] = -1
  frame()
  expect(mesh.instanceMatrix.version).toBe(version)
  Translation.x[2] = 21
  expect(frame()).toEqual([-1, 30, 21, 10])
  Translation.x[3] = 31
  frame()
  expect(mesh.instanceMatrix.updateRanges).toEqual([{ start: 16, count: 32 }])
})

test("a removed entity's instance collapses, and does not show the id's next owner", () => {
  const { world, spawn, frame, mesh, ownArray, Translation } = linked((eids) => eids)
  frame()
  removeEntity(world, 2)
  spawn({ position: [99, 0, 0] })
  Translation.x[4] = 41
  expect(frame()).toEqual([10, 0, 30, 41])
  expect(mesh.getMatrixAt(1, new Matrix4()).determinant()).toBe(0)
  unlinkInstancedMesh(world, mesh)
  expect([mesh.count, mesh.frustumCulled, mesh.instanceMatrix.array === ownArray]).toEqual([6, true, true])
})

test('a mesh that is too small is refused', () => {
  const { world, spawn } = setUp()
  expect(() => linkInstancedMesh(world, new InstancedMesh(undefined, undefined, 1), [spawn(), spawn()])).toThrow(
    /room for 1 instances. Make one with a count of at least 2/,
  )
})
