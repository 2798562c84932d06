import { addComponent, addEntity, hasComponent, removeComponent, removeEntity, set } from 'bitecs'
import { addTransform, getChildren, getParent, setParent } from 'bitecs-transforms'
import { IDENTITY, translation } from '../../conformance/matrices.js'
import { MODES, setUp } from '../support/world.js'

function chain(spawn, length) {
  const eids = []
  while (eids.length < length) eids.push(spawn({ position: [1, 0, 0], parent: eids.at(-1) }))
  return eids
}

describe.each(MODES)('$backend, $changeDetection', (options) => {
  test('joining two chains takes one update', () => {
    const { world, spawn, update, position } = setUp(options)
    const [second, first] = [chain(spawn, 3), chain(spawn, 3)]
    update()
    setParent(world, second[0], first[2])
    update()
    expect([...first, ...second].map((eid) => position(eid)[0])).toEqual([1, 2, 3, 4, 5, 6])
  })

  test.each([true, false])('a recycled id inherits no children (link seen by an update: %s)', (updates) => {
    const { world, spawn, update, position, Parent, LocalToParent, PreviousParent, Child } = setUp(options)
    const parent = spawn({ position: [10, 0, 0] })
    const child = spawn({ position: [1, 0, 0], parent })
    if (updates) update()
    removeEntity(world, parent)
    expect(spawn({ position: [100, 0, 0] })).toBe(parent)
    expect([getParent(world, child), getChildren(world, parent)]).toEqual([null, []])
    update()
    expect(position(child)).toEqual([1, 0, 0])
    expect([Parent, LocalToParent, PreviousParent].some((component) => hasComponent(world, child, component))).toBe(
      false,
    )
    expect(hasComponent(world, parent, Child)).toBe(false)
  })

  test('a recycled id can be made a parent in the same frame, even of the old children', () => {
    const { world, spawn, update, write, position, Parent } = setUp(options)
    const parent = spawn()
    const [bySet, byRaw, left] = [1, 2, 3].map(() => spawn({ parent }))
    update()
    removeEntity(world, parent)
    const successor = spawn({ position: [100, 0, 0] })
    addComponent(world, bySet, set(Parent, { value: successor }))
    write(Parent.value, byRaw, successor)
    update()
    expect([bySet, byRaw, left].map((eid) => position(eid)[0])).toEqual([100, 100, 0])
  })

  test('a link to a parent that never had a transform does not pass to its id’s next owner', () => {
    const { world, spawn, update, Parent, LocalToParent } = setUp(options)
    const bare = addEntity(world)
    const child = spawn()
    addComponent(world, child, LocalToParent)
    addComponent(world, child, set(Parent, { value: bare }))
    removeEntity(world, bare)
    expect(spawn()).toBe(bare)
    update()
    expect(getParent(world, child)).toBe(null)
  })

  test('children keep their order', () => {
    const { world, spawn, update, write, Parent, LocalToParent } = setUp(options)
    const parent = spawn()
    const [d, c, b, a] = [spawn(), spawn(), spawn(), spawn()]
    for (const child of [a, b]) setParent(world, child, parent)
    for (const child of [c, d]) {
      for (const component of [Parent, LocalToParent]) addComponent(world, child, component)
      write(Parent.value, child, parent)
    }
    update()
    removeEntity(world, b)
    setParent(world, a, parent)
    update()
    expect(getChildren(world, parent)).toEqual([a, c, d])
  })

  test('a chain of 20,000, in either order of ids', () => {
    const { world, spawn, update, write, position, Parent } = setUp({ ...options, capacity: 20_000 })
    const eids = chain(spawn, 20_000)
    update()
    expect(position(eids.at(-1))[0]).toBe(20_000)
    setParent(world, eids.at(-1), null)
    setParent(world, eids[0], eids.at(-1))
    for (const eid of eids.slice(0, -1)) write(Parent.value, eid, eid + 1)
    update()
    expect(position(eids[0])[0]).toBe(20_000)
  })

  test('setParent refuses a cycle', () => {
    const { world, spawn, write, Parent } = setUp(options)
    const [a, , c] = chain(spawn, 3)
    for (const parent of [c, a])
      expect(() => setParent(world, a, parent)).toThrow(`entity ${a} under ${parent} would make a cycle`)
    expect(hasComponent(world, a, Parent)).toBe(false)
    const other = spawn()
    write(Parent.value, c, other)
    expect(() => setParent(world, other, c)).toThrow(/cycle/)
  })

  // root > a > b > c, and then a under b
  test('a raw cycle is reported once, holds its entities still, and recovers', () => {
    const { spawn, update, write, position, warnings, Parent, Translation } = setUp(options)
    const [root, a, b, c] = chain(spawn, 4)
    const xs = () => (update(), [root, a, b, c].map((eid) => position(eid)[0]))
    update()
    write(Parent.value, a, b)
    for (const eid of [root, c]) write(Translation.x, eid, 10)
    expect([xs(), xs()]).toEqual([
      [10, 2, 3, 4],
      [10, 2, 3, 4],
    ])
    expect(warnings.map(({ code, entities }) => [code, [...entities].sort()])).toEqual([['cycle', [a, b]]])
    write(Parent.value, a, root)
    expect(xs()).toEqual([10, 11, 12, 22])
  })

  test('a matrix of the user’s stays the local transform through linking, unlinking and orphaning', () => {
    const { world, spawn, update, position, LocalToWorld } = setUp(options)
    const parent = spawn({ position: [10, 0, 0] })
    const eid = addEntity(world, set(LocalToWorld, { elements: translation([1, 0, 0]) }))
    const xAfter = (edit) => (edit(), update(), position(eid)[0])
    expect(xAfter(() => setParent(world, eid, parent))).toBe(11)
    expect(xAfter(() => setParent(world, eid, null))).toBe(1)
    expect(xAfter(() => setParent(world, eid, parent))).toBe(11)
    expect(xAfter(() => removeEntity(world, parent))).toBe(1)
  })

  test('a change of parent leaves no stale ParentScaleInverse, but keeps one written since', () => {
    const { world, spawn, update, write, matrix, ParentScaleInverse, Parent, LocalToWorld } = setUp(options)
    const [scaled, plain] = [spawn({ scale: 2 }), spawn()]
    const [bySet, byRaw, orphan] = [1, 2, 3].map(() => spawn({ parent: scaled }, { ParentScaleInverse: true }))
    update()
    setParent(world, bySet, plain)
    write(Parent.value, byRaw, plain)
    removeComponent(world, scaled, LocalToWorld)
    write(ParentScaleInverse.elements, orphan, [...translation([1, 2, 3])])
    update()
    expect([matrix(bySet), matrix(byRaw), matrix(orphan, ParentScaleInverse)]).toEqual([
      IDENTITY,
      IDENTITY,
      translation([1, 2, 3]),
    ])
  })

  test('a child may be made before its parent has a transform', () => {
    const { world, spawn, update, position } = setUp(options)
    const parent = addEntity(world)
    const child = spawn({ parent })
    update()
    addTransform(world, parent, { position: [3, 0, 0] })
    update()
    expect(position(child)).toEqual([3, 0, 0])
  })
})

test('a descendant that moved while a cycle held it catches up once the cycle is broken', () => {
  const { spawn, update, position, Parent, Translation } = setUp()
  const top = spawn()
  const member = spawn({ parent: top })
  const leaf = spawn({ parent: member })
  update()
  Parent.value[member] = member
  Translation.x[leaf] = 3
  update()
  Parent.value[member] = top
  update()
  expect(position(leaf)[0]).toBe(3)
})

test('a cycle is refused however far down the new parent is', () => {
  const { world, spawn } = setUp()
  const top = spawn()
  let tip = top
  for (let depth = 0; depth < 900; depth++) tip = [spawn({ parent: tip }), spawn({ parent: tip })][depth % 2]
  expect(() => setParent(world, top, tip)).toThrow(/cycle/)
})
