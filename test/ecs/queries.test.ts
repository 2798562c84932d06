// The queries that bitECS would leave wrong.
import {
  addComponent,
  addEntity,
  addPrefab,
  getAllEntities,
  hasComponent,
  Not,
  observe,
  onAdd,
  onRemove,
  Or,
  Prefab,
  query,
  removeComponent,
} from 'bitecs'
import { addTransform, cloneHierarchy, convertScene, getParent, removeHierarchy } from 'bitecs-transforms'
import { forSeeds } from '../support/seeds.js'
import { setUp } from '../support/world.js'

test('nodes that are tagged in onNode are in no query, and join when the tag comes off', () => {
  const { world, Translation } = setUp()
  const events = []
  observe(world, onAdd(Translation), (eid) => events.push(eid))
  observe(world, onRemove(Translation), (eid) => events.push(-eid))
  const [root] = convertScene(
    world,
    { children: [{}] },
    { onNode: (_, eid) => addComponent(world, eid, Prefab) },
  ).values()
  expect([...query(world, [Translation])]).toEqual([])
  removeComponent(world, root, Prefab)
  expect([[...query(world, [Translation])], events]).toEqual([[root], [1, 2, -1, -2, 1]])
})

test('queries and their observers follow any mix of tags and components', () => {
  forSeeds(20, (random) => {
    const { world } = setUp({ capacity: 50 })
    const [A, B, C] = [{}, {}, {}]
    const cases = [
      [[A, B], (a, b) => a && b],
      [[A, Not(C)], (a, b, c) => a && !c],
      [[Or(B, C)], (a, b, c) => b || c],
      [[Not(A)], (a) => !a],
    ].map(([terms, matches]) => ({ terms, matches, members: new Set() }))
    for (const { terms, members } of cases) {
      observe(world, onAdd(...terms), (eid) => members.add(eid))
      observe(world, onRemove(...terms), (eid) => members.delete(eid))
    }
    const eids = [addEntity(world), addPrefab(world), addEntity(world)]
    for (let step = 0; step < 40; step++) {
      random.pick([addComponent, removeComponent])(world, random.pick(eids), random.pick([A, B, C, Prefab]))
      for (const { terms, matches, members } of cases) {
        const has = (eid) => [A, B, C].map((component) => hasComponent(world, eid, component))
        const wanted = eids.filter((eid) => !hasComponent(world, eid, Prefab) && matches(...has(eid)))
        expect([[...query(world, terms)].sort(), [...members].sort()]).toEqual([wanted, wanted])
      }
    }
  })
})

test('a model of which only the root is tagged is cloned and removed whole, until an update says otherwise', () => {
  const { world, spawn, update, position, warnings } = setUp()
  const root = spawn({ position: [1, 0, 0] })
  const arm = spawn({ parent: root })
  const hand = spawn({ position: [2, 0, 0], parent: arm })
  addComponent(world, root, Prefab)
  const clones = cloneHierarchy(world, root)
  const spare = cloneHierarchy(world, root).get(root)
  addComponent(world, spare, Prefab)
  removeHierarchy(world, spare)
  update()
  expect([position(clones.get(hand))[0], getAllEntities(world).length, getParent(world, arm)]).toEqual([3, 6, null])
  expect(warnings).toMatchObject([{ code: 'prefab-parent', entities: [arm] }])
})

test("an observer that throws in addTransform costs neither other queries nor a clone's components", () => {
  const { world, Translation, Rotation } = setUp()
  const Health = {}
  const stop = observe(world, onAdd(Translation), () => {
    throw new Error('no')
  })
  query(world, [Health, Translation])
  const eid = addEntity(world, Health)
  expect(() => addTransform(world, eid)).toThrow('no')
  stop()
  expect([...query(world, [Health, Translation])]).toEqual([eid])
  const copy = cloneHierarchy(world, eid).get(eid)
  expect([Health, Translation, Rotation].map((each) => hasComponent(world, copy, each))).toEqual([true, true, true])
})
