// The user's listeners and subclasses may throw in the middle of a push or a pull.
import { removeEntity } from 'bitecs'
import { releaseTransforms, validateTransforms } from 'bitecs-transforms'
import { linkPhaser, pushToPhaserSystem, unlinkPhaser } from 'bitecs-transforms/phaser'
import { linkPixi, pushToPixiSystem } from 'bitecs-transforms/pixi'
import { Group, PerspectiveCamera } from 'three'
import { babylon, three } from '../support/engines.js'
import { Container, globalOf } from '../support/pixi.js'
import { expectClose, setUp } from '../support/world.js'

const PhaserTransform = jest.requireActual('../../node_modules/phaser/src/gameobjects/components/Transform.js')

/** Phaser's own transform, without the renderer that a whole game object needs. */
function createPhaserObject() {
  const object = { scene: {}, parentContainer: null, emit() {}, addedToScene() {}, removedFromScene() {} }
  for (const [name, value] of Object.entries(PhaserTransform)) {
    Object.defineProperty(
      object,
      name,
      value?.get ? { ...value, configurable: true } : { value, writable: true, configurable: true },
    )
  }
  return object
}

function fail() {
  throw new Error('Mine')
}

/** Has a method throw at the end of its next run, as a subclass's might. */
function interrupt(object, name) {
  const method = object[name]
  jest.spyOn(object, name).mockImplementationOnce((...args) => (method.apply(object, args), fail()))
}

/** Has the next write to `y` call `first`. */
function interruptY(object, first = fail) {
  let y = object.y
  const listener = jest.fn().mockImplementationOnce(first)
  Object.defineProperty(object, 'y', { get: () => y, set: (value) => (listener(), (y = value)) })
}

const KITS = [
  {
    ...three,
    create: () => new PerspectiveCamera(),
    spoil: (camera) => interrupt(camera, 'updateWorldMatrix'),
    place: (camera, position) => (three.place(camera, position), camera.updateMatrixWorld()),
    observe: (camera) => camera.matrixWorldInverse.elements,
  },
  {
    ...babylon,
    spoil: (node) => node.registerAfterWorldMatrixUpdate(jest.fn().mockImplementationOnce(fail)),
    observe: (node) => node.computeWorldMatrix().m,
  },
  {
    name: 'PixiJS',
    link: linkPixi,
    push: pushToPixiSystem,
    create: () => new Container(),
    spoil: (container) => interrupt(container, '_onUpdate'),
    place: (container, [x, y]) => container.position.set(x, y),
    observe: globalOf,
  },
  {
    name: 'Phaser',
    link: linkPhaser,
    push: pushToPhaserSystem,
    create: createPhaserObject,
    spoil: interruptY,
    place: (object, [x, y]) => object.setPosition(x, y),
    observe: ({ x, y }) => [x, y],
  },
]

describe.each(KITS)('$name', (kit) => {
  test.each(['push', 'both'])("one object's error holds up no other, with %p", (direction) => {
    const { world, spawn, update } = setUp()
    const twin = kit.create()
    kit.place(twin, [5, 6, 0])
    // More than one word of the bitset.
    const objects = Array.from({ length: 40 }, () => kit.create())
    for (const object of objects) kit.link(world, spawn({ position: [5, 6, 0] }), object, { direction })
    kit.spoil(objects[0])
    expect(() => kit.push(update())).toThrow('Mine')
    for (const object of objects.slice(1)) expectClose(kit.observe(object), kit.observe(twin))
    kit.push(update())
    expectClose(kit.observe(objects[0]), kit.observe(twin))
    expect(validateTransforms(world)).toEqual([])
  })
})

test('an object that always throws is tried again once, and then left until it moves', () => {
  const { world, spawn, update } = setUp()
  babylon.link(world, spawn(), babylon.create().registerAfterWorldMatrixUpdate(fail))
  for (let push = 0; push < 2; push++) expect(() => babylon.push(update())).toThrow('Mine')
  babylon.push(update())
})

test('half of a push is not taken for a write', () => {
  const { world, spawn, update, Translation } = setUp()
  const [object, eid] = [createPhaserObject(), spawn({ position: [5, 6, 0] })]
  linkPhaser(world, eid, object, { direction: 'both' })
  interruptY(object)
  expect(() => pushToPhaserSystem(update())).toThrow('Mine')
  Translation.x[eid] = 7
  pushToPhaserSystem(update())
  expect([object.x, object.y]).toEqual([7, 6])
})

test("a 2D object's setter may unlink the next one", () => {
  const { world, spawn, update } = setUp()
  const objects = [0, 1, 2].map(createPhaserObject)
  const eids = objects.map(() => spawn({ position: [5, 6, 0] }))
  objects.forEach((object, at) => linkPhaser(world, eids[at], object))
  interruptY(objects[0], () => unlinkPhaser(world, eids[1]))
  pushToPhaserSystem(update())
  expect(objects.map(({ y }) => y)).toEqual([6, 0, 6])
})

test("one object's error in a pull holds up no other", () => {
  const { world, spawn, update, position } = setUp()
  const [objects, eids] = [
    [new Group(), new Group().translateX(5)],
    [spawn(), spawn()],
  ]
  objects.forEach((object, at) => three.link(world, eids[at], object, { direction: 'pull' }))
  interrupt(objects[0], 'updateWorldMatrix')
  expect(() => three.pull(world)).toThrow('Mine')
  update()
  expect(position(eids[1])).toEqual(objects[1].position.toArray())
})

test.each([three.push, releaseTransforms])("one object's error as it is removed holds up no other in %p", (finish) => {
  const { world, spawn, update } = setUp()
  const scene = new Group().add(new Group(), new Group())
  const eids = scene.children.map(() => spawn())
  scene.children.forEach((object, at) => three.link(world, eids[at], object, { removeWithEntity: true }))
  scene.children[0].addEventListener('removed', fail)
  for (const eid of eids) removeEntity(world, eid)
  update()
  expect(() => finish(world)).toThrow('Mine')
  expect(scene.children).toEqual([])
})
