import { addComponent, addEntity, addPrefab, hasComponent, IsA, Prefab, removeEntity, set } from 'bitecs'
import { addTransform, cloneHierarchy, getChildren, getParent, getWorldPosition, setParent } from 'bitecs-transforms'
import { expectClose, MODES, RZ90, setUp } from '../support/world.js'

describe.each(MODES)('$backend, $changeDetection', (options) => {
  test("case 14: an instance starts at its prefab's place, and moves alone", () => {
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
