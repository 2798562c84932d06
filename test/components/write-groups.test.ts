import { addComponent, addEntity, pipe, removeComponent } from 'bitecs'
import { addToWriteGroup, getChangedEntities, queryWriteGroup, transformSystem } from 'bitecs-transforms'
import { translation } from '../../conformance/matrices.js'
import { expectClose, MODES, RY90, setUp } from '../support/world.js'

describe.each(MODES)('$backend, $changeDetection', (options) => {
  // tank > turret > barrel
  test('children follow an overridden world matrix', () => {
    const { world, spawn, update, write, position, LocalToWorld } = setUp(options)
    const Aimed = {}
    const turret = spawn({ position: [2, 0, 0], parent: spawn({ position: [10, 0, 0], rotation: RY90 }) })
    const barrel = spawn({ position: [0, 0, 1], parent: turret })
    addToWriteGroup(world, Aimed, LocalToWorld)
    update()
    addComponent(world, turret, Aimed)
    write(LocalToWorld.elements, turret, [...translation([10, 0, -2])])
    update()
    expectClose(position(barrel), [10, 0, -1])
    expect(getChangedEntities(world)).toEqual([turret, barrel])
    removeComponent(world, turret, Aimed)
    update()
    expectClose(position(barrel), [11, 0, -2])
  })

  test("the spec's three user systems run side by side with the built-in ones", () => {
    const { world, spawn, write, position, LocalToWorld } = setUp(options)
    const [User, User2] = [{}, {}]
    const eids = [[User], [User2], [User, User2]].map((tags) => addEntity(world, LocalToWorld, ...tags))
    eids.push(spawn({ position: [4, 0, 0] }))
    for (const tag of [User, User2]) addToWriteGroup(world, tag, LocalToWorld)
    const writes = []
    const userSystem =
      (x, ...read) =>
      () => {
        for (const eid of queryWriteGroup(world, { write: [LocalToWorld], read })) {
          write(LocalToWorld.elements, eid, [...translation([x, 0, 0])])
          writes.push(eid)
        }
        return world
      }
    pipe(userSystem(1, User), userSystem(2, User2), userSystem(3, User, User2), transformSystem)(world)
    expect(eids.map((eid) => position(eid)[0])).toEqual([1, 2, 3, 4])
    expect(writes).toEqual(eids.slice(0, 3))
  })
})

test('a query takes in a member that joins after it first ran', () => {
  const { world, LocalToWorld } = setUp()
  const [First, Second] = [{}, {}]
  const eid = addEntity(world, LocalToWorld, First, Second)
  const matches = () => [...queryWriteGroup(world, { write: [LocalToWorld], read: [First] })]
  expect(matches()).toEqual([eid])
  addToWriteGroup(world, Second, LocalToWorld)
  expect(matches()).toEqual([])
  expect(() => addToWriteGroup(world, undefined, LocalToWorld)).toThrow(/component objects, not undefined/)
  expect(() => queryWriteGroup(world, { read: [First] })).toThrow(/write: \[/)
})
