import {
  addComponent,
  addPrefab,
  createRelation,
  getRelationTargets,
  observe,
  onAdd,
  onRemove,
  removeComponent,
  removeEntity,
} from 'bitecs'
import {
  addTransform,
  bridgeRelation,
  cloneHierarchy,
  getChildren,
  getParent,
  getWorldPosition,
  setParent,
} from 'bitecs-transforms'
import { MODES, setUp } from '../support/world.js'

describe.each(MODES)('$backend, $changeDetection', (options) => {
  function bridged(relationOptions = { exclusive: true }) {
    const scene = setUp(options)
    const ChildOf = createRelation(relationOptions)
    bridgeRelation(scene.world, ChildOf)
    const [a, b, child] = [10, 100, 1].map((x) => scene.spawn({ position: [x, 0, 0] }))
    addComponent(scene.world, child, ChildOf(a))
    const place = (eid) => (scene.update(), [scene.position(eid)[0], getRelationTargets(scene.world, eid, ChildOf)])
    return { ...scene, ChildOf, a, b, child, place }
  }

  test.each([true, false])('helpers move the relation, exclusive: %s', (exclusive) => {
    const { world, a, b, child, place } = bridged({ exclusive })
    setParent(world, child, b, { keepWorld: true })
    expect(place(child)).toEqual([11, [b]])
    addTransform(world, child, { position: [1, 0, 0], parent: a })
    expect(place(child)).toEqual([11, [a]])
    setParent(world, child, null)
    expect(place(child)).toEqual([1, []])
  })

  test('helpers see a relation that no update has', () => {
    const { world, a, child, place } = bridged()
    expect(getChildren(world, a)).toEqual([child])
    expect(() => setParent(world, a, child)).toThrow(/cycle/)
    const clones = cloneHierarchy(world, a)
    expect(place(clones.get(child))).toEqual([11, [clones.get(a)]])
  })

  test('a write to Parent, or its removal, gives way to the relation', () => {
    const { world, a, b, child, place, write, Parent } = bridged()
    place(child)
    write(Parent.value, child, b)
    expect([getParent(world, child), place(child)]).toEqual([a, [11, [a]]])
    removeComponent(world, child, Parent)
    expect(place(child)).toEqual([11, [a]])
  })

  test.each([true, false])('onRemove sees the whole hierarchy, autoRemoveSubject: %s', (autoRemoveSubject) => {
    const { world, spawn, a, child, ChildOf, Rotation } = bridged({ exclusive: true, autoRemoveSubject })
    const leaf = spawn({ position: [1, 0, 0] })
    addComponent(world, leaf, ChildOf(child))
    const seen = []
    observe(
      world,
      onRemove(Rotation),
      (eid) => void seen.push([getWorldPosition(world, eid)[0], getChildren(world, eid)]),
    )
    removeEntity(world, a)
    expect(seen).toEqual(
      autoRemoveSubject
        ? [
            [12, []],
            [11, []],
            [10, []],
          ]
        : [[10, [child]]],
    )
  })

  test("an observer's error waits until the update has ended", () => {
    const { world, update, position, write, b, Parent, Translation } = bridged()
    observe(world, onAdd(Parent), () => {
      throw new Error('from the observer')
    })
    write(Translation.x, b, 7)
    expect(update).toThrow('from the observer')
    expect(position(b)[0]).toBe(7)
  })

  test("prefabs follow the relation, but not to a removed target's successor", () => {
    const { world, ChildOf, place } = bridged()
    const [tank, turret] = [addPrefab(world), addPrefab(world)]
    for (const eid of [tank, turret]) addTransform(world, eid, { position: [2, 0, 0] })
    addComponent(world, turret, ChildOf(tank))
    const clones = cloneHierarchy(world, tank)
    expect(place(clones.get(turret))).toEqual([4, [clones.get(tank)]])
    removeEntity(world, tank)
    addTransform(world, addPrefab(world))
    expect(cloneHierarchy(world, tank).size).toBe(1)
  })
})
