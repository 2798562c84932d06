// Every helper works inside any observer.
import {
  addComponent,
  addEntity,
  createWorld,
  entityExists,
  getAllEntities,
  hasComponent,
  observe,
  onAdd,
  onRemove,
  query,
  removeEntity,
  removeQuery,
} from 'bitecs'
import {
  addToWriteGroup,
  addTransform,
  cloneHierarchy,
  convertScene,
  getChildren,
  getParent,
  getWorldPosition,
  lookAt,
  removeHierarchy,
  setParent,
  setWorldPosition,
  setWorldRotation,
} from 'bitecs-transforms'
import { addSkin, getSkinMatrices, skinMatrixSystem } from 'bitecs-transforms/skinning'
import { linkThree, pushToThreeSystem } from 'bitecs-transforms/three'
import { Object3D } from 'three'
import { product, rotation, translation } from '../../conformance/matrices.js'
import { expectClose, MODES, RZ90, setUp } from '../support/world.js'

describe.each(MODES)('$backend, $changeDetection', (options) => {
  test.each(['before', 'after'])('onRemove, observed %s registering, sees the whole entity', (when) => {
    const world = createWorld()
    const Enemy = {}
    const seen = []
    const look = (eid) =>
      void seen.push([getWorldPosition(world, eid)[0], getParent(world, eid), getChildren(world, eid)])
    if (when === 'before') observe(world, onRemove(Enemy), look)
    const { spawn, update, position } = setUp(options, world)
    if (when === 'after') observe(world, onRemove(Enemy), look)
    const parent = spawn({ position: [4, 0, 0] })
    const enemy = spawn({ position: [1, 0, 0], parent })
    const child = spawn({ position: [2, 0, 0], parent: enemy })
    addComponent(world, enemy, Enemy)
    update()
    removeEntity(world, enemy)
    update()
    expect(seen).toEqual([[5, parent, [child]]])
    expect([entityExists(world, enemy), position(child)[0]]).toEqual([false, 2])
  })

  test('onRemove may drop a child in place, remove the rest, and spawn loot', () => {
    const { world, spawn, update, position } = setUp(options)
    const Enemy = {}
    const enemy = spawn({ position: [4, 0, 0] })
    const [sword] = [1, 2].map((x) => spawn({ position: [x, 0, 0], parent: enemy }))
    const loot = []
    addComponent(world, enemy, Enemy)
    observe(world, onRemove(Enemy), (eid) => {
      setParent(world, sword, null, { keepWorld: true })
      removeHierarchy(world, eid)
      loot.push(spawn({ position: getWorldPosition(world, eid) }), spawn({ position: [9, 0, 0] }))
    })
    removeEntity(world, enemy)
    update()
    expect([...getAllEntities(world)].sort()).toEqual([sword, ...loot].sort())
    expect([sword, ...loot].map((eid) => position(eid)[0])).toEqual([5, 4, 9])
  })

  test('a component that a helper adds to an entity being removed leaves it in no query', () => {
    const { world, spawn, Parent } = setUp(options)
    const [doomed, other] = [spawn(), spawn()]
    const Enemy = {}
    query(world, [Parent])
    addComponent(world, doomed, Enemy)
    observe(world, onRemove(Enemy), (eid) => setParent(world, eid, other))
    removeEntity(world, doomed)
    expect([[...query(world, [Parent])], getChildren(world, other)]).toEqual([[], []])
  })

  test('a helper in an observer does not disturb the helper that caused it', () => {
    const { world, spawn, update, position, matrix, Translation, Rotation, Scale, LocalToWorld } = setUp(options)
    const a = addEntity(world, LocalToWorld, Scale)
    const b = spawn()
    for (const component of [Translation, Rotation])
      observe(world, onAdd(component), () => (setWorldPosition(world, b, [50, 0, 0]), lookAt(world, b, [0, 7, 1])))
    setWorldPosition(world, a, [1, 0, 0])
    setWorldRotation(world, a, RZ90)
    update()
    expectClose(matrix(a), product(translation([1, 0, 0]), rotation(RZ90)))
    expect(position(b)).toEqual([50, 0, 0])
  })

  test('onAdd sees the whole of addTransform, and its error leaves the edit whole', () => {
    const { world, spawn, update, position, Translation, LocalToWorld } = setUp(options)
    const parent = spawn({ position: [4, 0, 0] })
    observe(world, onAdd(Translation), (eid) => {
      throw new Error(`at ${getWorldPosition(world, eid)[0]} under ${getParent(world, eid)}`)
    })
    const eid = addEntity(world)
    expect(() => addTransform(world, eid, { position: [1, 0, 0], parent })).toThrow('at 5 under 1')
    update()
    expect([position(eid)[0], hasComponent(world, eid, LocalToWorld)]).toEqual([5, true])
  })

  test("removeHierarchy spares a new entity that an observer gives a member's id", () => {
    const { world, spawn, Translation } = setUp(options)
    const root = spawn()
    const [first, second] = [spawn({ parent: root }), spawn({ parent: root })]
    observe(world, onRemove(Translation), (eid) => {
      if (eid !== second) return
      removeEntity(world, first)
      expect(addEntity(world)).toBe(first)
    })
    removeHierarchy(world, root)
    expect(getAllEntities(world)).toEqual([first])
  })

  test('cloning and conversion pass over an entity that an observer removes', () => {
    const { world, spawn, LocalToParent } = setUp(options)
    const Tag = {}
    const root = spawn()
    addComponent(world, spawn({ parent: root }), Tag)
    observe(world, onAdd(LocalToParent), (eid) => removeEntity(world, eid))
    cloneHierarchy(world, root)
    const visited = []
    convertScene(world, { name: 'top', children: [{ name: 'gone' }] }, { onNode: ({ name }) => visited.push(name) })
    expect([getAllEntities(world).length, visited]).toEqual([4, ['top']])
  })

  test("a user's removeQuery takes none of our hooks away", () => {
    const { world, spawn, update, position, write, Translation, LocalToWorld } = setUp(options)
    const Custom = {}
    addToWriteGroup(world, Custom, LocalToWorld)
    const [linked, joint, custom] = [spawn(), spawn(), spawn()]
    const object = new Object3D()
    linkThree(world, linked, object)
    addSkin(world, custom, { joints: [joint] })
    skinMatrixSystem(update())
    for (const component of [LocalToWorld, Custom]) removeQuery(world, [component])
    for (const eid of [linked, joint]) removeEntity(world, eid)
    for (let count = 0; count < 2; count++) spawn({ position: [99, 0, 0] })
    addComponent(world, custom, Custom)
    write(Translation.x, custom, 3)
    skinMatrixSystem(pushToThreeSystem(update()))
    expect([object.matrixWorld.elements[12], getSkinMatrices(world, custom)[12], position(custom)[0]]).toEqual([
      0, 0, 0,
    ])
  })
})
