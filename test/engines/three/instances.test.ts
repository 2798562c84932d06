import { releaseTransforms, validateTransforms } from 'bitecs-transforms'
import { addComponent, getAllEntities, Not, Or, Prefab, query, removeComponent, removeEntity } from 'bitecs'
import { getLinkedEntity, linkInstancedMesh, pushToThreeSystem, unlinkInstancedMesh } from 'bitecs-transforms/three'
import { BoxGeometry, Color, InstancedMesh, Matrix4, Mesh, MeshBasicMaterial, Raycaster, Vector3 } from 'three'
import { expectEqual } from '../../support/equal.js'
import { seededRandom } from '../../support/seeds.js'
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

test('the mesh keeps its own array, which renderers hold on to', () => {
  const { mesh, frame, ownArray } = linked((eids) => eids.slice(1))
  expect(frame()).toEqual([20, 30, 40])
  expect(mesh.instanceMatrix.array).toBe(ownArray)
})

test('rays and the frustum find an instance where it has moved to, also once unlinked', () => {
  const { world, spawn, update, Translation } = setUp()
  const mesh = new InstancedMesh(new BoxGeometry(), new MeshBasicMaterial(), 2)
  const eids = [spawn({ position: [0, 5, 0] }), spawn()]
  linkInstancedMesh(world, mesh, eids)
  const pick = (x) => new Raycaster(new Vector3(x, 0.1, 9), new Vector3(0, 0, -1)).intersectObject(mesh)
  for (const x of [0, 50]) {
    Translation.x[eids[1]] = x
    pushToThreeSystem(update())
    expect(pick(x).map(({ object, instanceId }) => getLinkedEntity(world, object, instanceId))).toEqual([eids[1]])
  }
  expect(mesh.clone().frustumCulled).toBe(true)
  unlinkInstancedMesh(world, mesh)
  expect(pick(50)).toHaveLength(1)
})

test('a query keeps the instances, and their colours, up to date through any churn', () => {
  const { world, spawn, update, warnings, Translation } = setUp()
  const [Bullet, Hidden] = [{}, {}]
  const meshes = [new InstancedMesh(undefined, undefined, 60), new InstancedMesh(undefined, undefined, 60)]
  const terms = [[Bullet, Not(Hidden)], [Or(Bullet, Hidden)]]
  meshes.forEach((mesh, index) => linkInstancedMesh(world, mesh, { query: terms[index] }))
  const random = seededRandom(5)
  const painted = new Set()
  for (let frame = 0; frame < 200; frame++) {
    for (let edit = 0; edit < 4; edit++) {
      if (getAllEntities(world).length < 40) addComponent(world, spawn({ position: [frame * 4 + edit, 0, 0] }), Bullet)
      const eid = random.pick(getAllEntities(world))
      Translation.y[eid] = frame
      random.pick([addComponent, removeComponent, removeEntity])(world, eid, random.pick([Bullet, Hidden]))
    }
    pushToThreeSystem(update())
    meshes.forEach((mesh, index) => {
      const drawn = Array.from({ length: mesh.count }, (_, instance) => getLinkedEntity(world, mesh, instance))
      expectEqual([...drawn].sort(), [...query(world, terms[index])].sort())
      drawn.forEach((eid, instance) => {
        const x = Translation.x[eid]
        expectEqual(mesh.getMatrixAt(instance, new Matrix4()).elements.slice(12, 14), [x, Translation.y[eid]])
        if (index === 0) return
        if (!painted.has(x)) mesh.setColorAt(instance, new Color(x, 0, 0))
        expectEqual(mesh.instanceColor.getX(instance), x)
      })
      if (index === 0) return
      painted.clear()
      for (const eid of drawn) painted.add(Translation.x[eid])
    })
  }
  expect(warnings).toEqual([])
})

test('entities that do not fit get one warning, and the next free instance', () => {
  const { world, spawn, update, warnings, Translation } = setUp()
  const mesh = new InstancedMesh(undefined, undefined, 1)
  const [first, second] = [spawn(), spawn()]
  linkInstancedMesh(world, mesh, { query: [Translation] })
  pushToThreeSystem(pushToThreeSystem(update()))
  removeEntity(world, first)
  pushToThreeSystem(update())
  expect([getLinkedEntity(world, mesh, 0), warnings]).toMatchObject([second, [{ code: 'instances-full' }]])
})

test('only changed matrices are copied and uploaded', () => {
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

test('an entity that has long stood still is drawn when it joins the query, and not once it is a prefab', () => {
  const { world, spawn, update } = setUp()
  const [Lit, mesh, eid] = [{}, new InstancedMesh(undefined, undefined, 2), spawn({ position: [7, 0, 0] })]
  linkInstancedMesh(world, mesh, { query: [Lit] })
  pushToThreeSystem(update())
  addComponent(world, eid, Lit)
  pushToThreeSystem(update())
  expect([mesh.count, mesh.getMatrixAt(0, new Matrix4()).elements[12]]).toEqual([1, 7])
  addComponent(world, eid, Prefab)
  pushToThreeSystem(update())
  expect(mesh.count).toBe(0)
})

test('the last instance takes its morph weights along into a gap', () => {
  const { world, spawn, update, Translation } = setUp()
  const mesh = new InstancedMesh(undefined, undefined, 2)
  const [first] = [spawn(), spawn()]
  linkInstancedMesh(world, mesh, { query: [Translation] })
  pushToThreeSystem(update())
  const probe = new Mesh()
  for (const instance of [0, 1])
    mesh.setMorphAt(instance, Object.assign(probe, { morphTargetInfluences: [instance + 1] }))
  const { version } = mesh.morphTexture
  removeEntity(world, first)
  mesh.getMorphAt(0, probe)
  expect([probe.morphTargetInfluences, mesh.morphTexture.version > version]).toEqual([[2], true])
})

test.each([unlinkInstancedMesh, releaseTransforms])('after %p, the mesh is its own again', (unlink) => {
  const { world, spawn, update, Translation } = setUp()
  const mesh = new InstancedMesh(undefined, undefined, 3)
  const eid = spawn({ position: [7, 0, 0] })
  linkInstancedMesh(world, mesh, { query: [Translation] })
  pushToThreeSystem(update())
  unlink(world, mesh)
  removeEntity(world, eid)
  expect([mesh.count, mesh.getMatrixAt(0, new Matrix4()).elements[12]]).toEqual([3, 7])
})

test('a mesh that has left the origin is reported', () => {
  const { world, mesh } = linked((eids) => eids)
  expect(validateTransforms(world)).toEqual([])
  mesh.translateX(1).updateMatrixWorld()
  expect(validateTransforms(world)).toMatchObject([{ code: 'instances-moved', entities: [1, 2, 3, 4] }])
})

test.each([
  [{ query: {} }, /a list of entities, or \{ query/],
  [[1, 1], /Entity 1 is listed twice/],
  [[9], /Entity 9 does not exist/],
])('%j is refused, and the old link stays', (entities, message) => {
  const { world, mesh, frame } = linked((eids) => eids)
  expect(() => linkInstancedMesh(world, mesh, entities)).toThrow(message)
  expect(frame()).toEqual([10, 20, 30, 40])
})

describe("an entity that takes a removed one's instance", () => {
  const weighted = (...morphTargetInfluences) => Object.assign(new Mesh(), { morphTargetInfluences })
  const colorOf = (mesh, instance) => [...mesh.instanceColor.array.subarray(instance * 3, instance * 3 + 3)]

  function recycle(paint, prepare = () => {}) {
    const { world, spawn, update, Translation } = setUp()
    const [mesh, twin] = [0, 1].map(() => new InstancedMesh(undefined, undefined, 3))
    for (const each of [mesh, twin]) prepare(each)
    const eids = [spawn(), spawn()]
    linkInstancedMesh(world, mesh, { query: [Translation] })
    pushToThreeSystem(update())
    for (const instance of [0, 1]) paint(mesh, instance)
    paint(twin, 0)
    removeEntity(world, eids[0])
    spawn()
    spawn()
    pushToThreeSystem(update())
    return { mesh, twin }
  }

  test.each([
    ['an unpainted mesh', () => {}],
    ['a mesh that was painted in advance', (mesh) => [0, 1, 2].forEach((at) => mesh.setColorAt(at, new Color('blue')))],
  ])('has the colour of an unused one, in %s', (_, prepare) => {
    const { mesh, twin } = recycle((each, instance) => each.setColorAt(instance, new Color('red')), prepare)
    for (const instance of [0, 1, 2]) expect(colorOf(mesh, instance)).toEqual(colorOf(twin, instance))
  })

  test('keeps a colour that the whole mesh was given after the link', () => {
    const { mesh } = recycle((each) => [0, 1, 2].forEach((at) => each.setColorAt(at, new Color('red'))))
    expect([0, 1, 2].flatMap((instance) => colorOf(mesh, instance))).toEqual([1, 0, 0, 1, 0, 0, 1, 0, 0])
  })

  test('is not morphed, and there is room for the weights of all that come later', () => {
    const { mesh, twin } = recycle((each, instance) => each.setMorphAt(instance, weighted(0.5, 0.25)))
    twin.setMorphAt(1, weighted(0, 0))
    for (const each of [mesh, twin]) each.setMorphAt(2, weighted(0.75, 0))
    expect(mesh.morphTexture.image).toEqual(twin.morphTexture.image)
  })
})
