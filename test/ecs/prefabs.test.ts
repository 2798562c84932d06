import {
  addComponent,
  addEntity,
  addPrefab,
  entityExists,
  hasComponent,
  IsA,
  Prefab,
  removeComponent,
  removeEntity,
  set,
} from 'bitecs'
import {
  addTransform,
  cloneHierarchy,
  convertScene,
  getChangedEntities,
  getChildren,
  getParent,
  getWorldPosition,
  removeHierarchy,
  setParent,
  validateTransforms,
} from 'bitecs-transforms'
import { expectClose, MODES, RZ90, setUp } from '../support/world.js'

describe.each(MODES)('$backend, $changeDetection', (options) => {
  test("an instance starts at its prefab's place, and moves alone", () => {
    const { world, update, position, write, Translation } = setUp(options)
    const prefab = addPrefab(world)
    addTransform(world, prefab, { position: [3, 0, 0] })
    const instance = addEntity(world, IsA(prefab))
    update()
    expect(position(instance)).toEqual([3, 0, 0])
    write(Translation.x, instance, 9)
    update()
    expect([position(instance)[0], Translation.x[prefab]]).toEqual([9, 3])
  })

  test('components that were added bare to a prefab reach its instances as identity', () => {
    const { world, update, matrix, Translation, Rotation, Scale, NonUniformScale, LocalToWorld } = setUp(options)
    const prefab = addPrefab(world)
    for (const component of [Translation, Rotation, Scale, LocalToWorld, set(NonUniformScale, { x: 0 })])
      addComponent(world, prefab, component)
    Translation.y[prefab] = 4
    const instance = addEntity(world, IsA(prefab))
    update()
    expect(matrix(instance)).toEqual([1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 4, 0, 1])
    expect([NonUniformScale.x[instance], NonUniformScale.y[instance], Rotation.w[instance]]).toEqual([0, 1, 1])
  })

  test('an instance of a live parent does not keep its Child', () => {
    const { world, spawn, update, Child } = setUp(options)
    const original = spawn()
    spawn({ parent: original })
    update()
    const instance = addEntity(world, IsA(original))
    update()
    expect([original, instance].map((eid) => hasComponent(world, eid, Child))).toEqual([true, false])
  })

  test('cloneHierarchy makes a prefab hierarchy live', () => {
    const { world, spawn, update, position } = setUp(options)
    removeEntity(world, spawn({ position: [7, 7, 7], rotation: RZ90 }))
    const [body, arm, hand] = [addPrefab(world), addPrefab(world), addPrefab(world)]
    addTransform(world, body, { scale: 2 })
    addTransform(world, arm, { position: [1, 0, 0], rotation: RZ90, parent: body })
    addTransform(world, hand, { position: [1, 0, 0], parent: arm })
    update()
    expect([getChildren(world, body), getParent(world, hand)]).toEqual([[arm], arm])
    expectClose(getWorldPosition(world, hand), [2, 2, 0])
    expect(() => setParent(world, body, hand)).toThrow(/cycle/)

    const clones = cloneHierarchy(world, body)
    update()
    expectClose(position(clones.get(hand)), [2, 2, 0])
    expect([...clones.values()].some((eid) => hasComponent(world, eid, Prefab))).toBe(false)
    expect(getParent(world, cloneHierarchy(world, arm).get(arm))).toBe(null)
    expect(() => setParent(world, clones.get(hand), body)).toThrow(/cannot follow prefab/)
  })
})

describe.each(MODES)('prefabs are the plain hierarchy: $backend, $changeDetection', (options) => {
  test("a prefab that gets a removed one's id inherits no children", () => {
    const { world } = setUp(options)
    const [tank, turret] = [addPrefab(world), addPrefab(world)]
    addTransform(world, turret, { parent: tank })
    removeEntity(world, tank)
    expect(addPrefab(world)).toBe(tank)
    addTransform(world, tank)
    expect([cloneHierarchy(world, tank).size, getParent(world, turret)]).toEqual([1, null])
  })

  test('an entity that is tagged Prefab later is skipped by the systems, and keeps what helpers give it', () => {
    const { world, update, matrix } = setUp(options)
    const onNode = (_, eid) => addComponent(world, eid, Prefab)
    const [root, child] = convertScene(world, { children: [{ position: [1, 0, 0] }] }, { onNode }).values()
    addTransform(world, root, { scale: 3 })
    const copy = cloneHierarchy(world, root).get(child)
    update()
    expect([matrix(copy)[12], matrix(child)[12], validateTransforms(world)]).toEqual([3, 0, []])
    expect(getChangedEntities(world)).not.toContain(root)
    for (const eid of [root, child]) removeComponent(world, eid, Prefab)
    update()
    expect(matrix(child)[12]).toBe(3)
  })

  test('children keep the order in which they were attached, and raw writes count at once', () => {
    const { world, Parent } = setUp(options)
    const [top, other, second, first] = Array.from({ length: 4 }, () => addPrefab(world))
    for (const eid of [first, second]) addTransform(world, eid, { parent: top })
    addTransform(world, other)
    expect(getChildren(world, top)).toEqual([first, second])
    Parent.value[first] = other
    expect(getChildren(world, other)).toEqual([first])
  })

  test("a bare component on a recycled id is identity, not the last owner's data", () => {
    const { world, spawn, Translation } = setUp(options)
    removeEntity(world, spawn({ position: [7, 0, 0] }))
    const prefab = addPrefab(world)
    addComponent(world, prefab, Translation)
    expect(Translation.x[prefab]).toBe(0)
  })

  test('a live parent neither lists, clones nor removes a prefab under it', () => {
    const { world, spawn } = setUp(options)
    const [parent, prefab] = [spawn(), addPrefab(world)]
    addTransform(world, prefab, { parent })
    expect([getChildren(world, parent), cloneHierarchy(world, parent).size]).toEqual([[], 1])
    removeHierarchy(world, parent)
    expect(entityExists(world, prefab)).toBe(true)
  })
})
