// three.js code that reads or writes an object's fields, on a pushed object and on a twin that three.js moves.
import { addTransform, validateTransforms } from 'bitecs-transforms'
import { convertThree, linkThree, pushToThreeSystem, unlinkThree } from 'bitecs-transforms/three'
import * as newest from 'three'
import * as oldest from 'three-r166'
import { GLTFExporter } from 'three/examples/jsm/exporters/GLTFExporter.js'
import { expectClose, RZ45, setUp } from '../../support/world.js'

function createTwins(THREE, prepare = () => {}) {
  const scene = setUp()
  const [twin, linked] = [new THREE.Bone(), new THREE.Bone()]
  for (const object of [twin, linked]) prepare(object)
  const eid = linked.pivot ? convertThree(scene.world, linked).get(linked) : scene.spawn()
  linkThree(scene.world, eid, linked)
  function move(x) {
    twin.position.set(x, 1, 2)
    twin.quaternion.set(...RZ45)
    twin.scale.set(2, 3, 4)
    twin.updateMatrix()
    twin.updateMatrixWorld()
    addTransform(scene.world, eid, { position: [x, 1, 2], rotation: RZ45, scale: [2, 3, 4] })
    pushToThreeSystem(scene.update())
  }
  return { ...scene, eid, twin, linked, move }
}

test.each([
  ['a matrix', false, () => {}],
  ['a matrix, with matrixAutoUpdate off', false, (object) => (object.matrixAutoUpdate = false)],
  ['position, rotation and scale', true, () => {}],
  ['a pivot', false, (object) => (object.pivot = new newest.Vector3(1, 2, 3))],
])('GLTFExporter writes where an object was pushed, as %s', async (_, trs, prepare) => {
  const { twin, linked, move, world } = createTwins(newest, prepare)
  async function exportNumbers(object) {
    const { nodes } = await new GLTFExporter().parseAsync(object, { trs })
    return nodes.flatMap((node) => ['matrix', 'translation', 'rotation', 'scale'].flatMap((key) => node[key] ?? []))
  }
  for (const x of [5, 6]) {
    move(x)
    expectClose(await exportNumbers(linked), await exportNumbers(twin))
  }
  expect(validateTransforms(world)).toEqual([])
})

describe.each([
  ['newest', newest],
  ['oldest', oldest],
])('the %s three.js', (_, THREE) => {
  test.each([
    ['copy', (object) => new THREE.Object3D().copy(object).position.toArray()],
    ['matrix', (object) => object.matrix.toArray()],
    ['rotation', (object) => object.rotation.toArray().slice(0, 3)],
    ['toJSON', (object) => object.toJSON().object.matrix],
    ['a spread', (object) => Object.values({ ...object.position })],
    ['a structured clone', (object) => Object.values(structuredClone(object.scale))],
    ["a vector's clone", (object) => object.position.clone().addScalar(1).toArray()],
  ])("%s gives a pushed object's values", (_, read) => {
    const { twin, linked, move } = createTwins(THREE)
    for (const x of [5, 6]) {
      move(x)
      expectClose(read(linked), read(twin))
    }
  })

  test("a pushed bone is back in place one push after its skeleton's pose", () => {
    const { twin, linked, move, update } = createTwins(THREE)
    const skeleton = new THREE.Skeleton([linked])
    move(5)
    skeleton.pose()
    pushToThreeSystem(update())
    expectClose(linked.matrixWorld.elements, twin.matrixWorld.elements)
  })

  test('an object that was read while pushed gets back its own vectors, whole turns and shear', () => {
    const { world, spawn, update } = setUp()
    const object = new THREE.Object3D()
    object.rotation.y = 9
    object.matrixAutoUpdate = false
    object.matrix.makeShear(1, 0, 0, 0, 2, 0)
    const { position } = object
    const describe = () => [object.position === position, object.rotation.y, ...object.matrix.elements]
    const before = describe()
    const eid = spawn({ position: [5, 0, 0] })
    linkThree(world, eid, object)
    pushToThreeSystem(update())
    object.clone()
    const kept = object.position
    unlinkThree(world, eid)
    expect(describe()).toEqual(before)
    kept.x = 3
    expect(position.x).toBe(3)
  })

  test.each([true, false])('a write is reported, with matrixAutoUpdate %p', (matrixAutoUpdate) => {
    const { world, linked, move } = createTwins(THREE)
    linked.matrixAutoUpdate = matrixAutoUpdate
    move(5)
    linked.rotation.x = 1
    linked.updateMatrix()
    expect(validateTransforms(world)).toMatchObject([{ code: 'ignored-local-write' }])
  })
})

test('a clone is where its original is, though a plain parent has just been moved', () => {
  const { linked, move } = createTwins(newest)
  const parent = new newest.Group().add(linked)
  move(5)
  parent.position.x = linked.position.x - 3
  expect(parent.clone().children[0].getWorldPosition(new newest.Vector3()).x).toBeCloseTo(5)
})

test('a pivot that only a two-way object has is reported', () => {
  const { world, spawn } = setUp()
  linkThree(world, spawn(), Object.assign(new newest.Group(), { pivot: new newest.Vector3(1, 0, 0) }), {
    direction: 'both',
  })
  expect(validateTransforms(world)).toMatchObject([
    { code: 'engine-driven', message: expect.stringContaining('has a pivot') },
  ])
})
