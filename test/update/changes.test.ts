import { addComponent, addEntity, removeEntity, set } from 'bitecs'
import { addTransform, getChangedEntities, markChanged, setParent } from 'bitecs-transforms'
import { product, rotation, translation } from '../../conformance/matrices.js'
import { seededRandom } from '../support/seeds.js'
import { BACKENDS, expectClose, MODES, setUp } from '../support/world.js'

describe.each(MODES)('$backend, $changeDetection', (options) => {
  test('exactly the entities that moved are listed', () => {
    const { world, spawn, update, write, Translation } = setUp(options)
    const root = spawn({ position: [1, 2, 3] })
    const children = Array.from({ length: 1000 }, () => spawn({ parent: root }))
    const changed = () => (update(), [...getChangedEntities(world)])
    expect(changed()).toEqual([root, ...children])
    write(Translation.z, root, 3)
    expect(changed()).toEqual([])
    write(Translation.z, root, 4)
    expect(changed()).toEqual([root, ...children])
    expect(getChangedEntities(world)).toHaveLength(1001)
    removeEntity(world, children[5])
    expect(changed()).toEqual([])
  })

  test('an entity that ends up where it was is not listed, nor one that stays NaN', () => {
    const { world, spawn, update, write, Translation } = setUp(options)
    const parent = spawn()
    const child = spawn({ position: [1, 0, 0], parent })
    spawn({ position: [NaN, NaN, NaN], parent })
    update()
    write(Translation.x, parent, 1)
    write(Translation.x, child, 0)
    update()
    expect(getChangedEntities(world)).toEqual([parent])
  })

  test('a clean entity is not recomputed, not even beside a moving one in its SIMD group', () => {
    const { spawn, update, write, components, Translation, Scale } = setUp(options)
    const outputs = [
      'LocalToWorld',
      'LocalToParent',
      'CompositeRotation',
      'CompositeScale',
      'ParentScaleInverse',
      'WorldToLocal',
    ]
    const root = spawn({ scale: 2 })
    const eids = Array.from({ length: 8 }, () =>
      spawn({ scale: 1, parent: root }, Object.fromEntries(outputs.map((name) => [name, true]))),
    )
    update()
    const clean = eids[4]
    for (const name of outputs) components[name].elements[clean * 16] = 42
    for (const eid of eids)
      if (eid !== clean) [Translation.x, Scale.value, components.Rotation.x].forEach((array) => write(array, eid, 3))
    update()
    expect(outputs.map((name) => components[name].elements[clean * 16])).toEqual(outputs.map(() => 42))
    write(Translation.x, clean, 1)
    update()
    expect(components.LocalToParent.elements[clean * 16]).not.toBe(42)
  })

  test('user-written matrices are listed when they change, and children follow', () => {
    const { world, spawn, update, write, position, LocalToWorld } = setUp(options)
    const fixed = addEntity(world, LocalToWorld)
    const child = spawn({ parent: fixed })
    update()
    for (const wanted of [[fixed, child], []]) {
      write(LocalToWorld.elements, fixed, [...translation([4, 0, 0])])
      update()
      expect([getChangedEntities(world), position(child)]).toEqual([wanted, [4, 0, 0]])
    }
  })

  test('a large forest stays right under few edits, many edits and much reparenting', () => {
    const { world, spawn, update, write, matrix, Translation } = setUp({ ...options, capacity: 3000 })
    const random = seededRandom(3)
    const nodes = []
    for (let index = 0; index < 3000; index++) {
      const node = {
        parent: index % 30 ? random.pick(nodes.slice(-6)) : undefined,
        position: random.vector(),
        rotation: random.quaternion(),
      }
      nodes.push({ ...node, eid: spawn({ ...node, parent: node.parent?.eid }) })
    }
    for (const edits of [0, 1, 3, 10, 30, 1000, 2, 300, 300, 5]) {
      for (let count = 0; count < edits; count++) {
        const node = random.pick(nodes)
        if (random.chance(0.5)) write(Translation.x, node.eid, (node.position[0] = random.between(-2, 2)))
        else setParent(world, node.eid, (node.parent = random.pick(nodes.slice(0, node.eid - 1)))?.eid ?? null)
      }
      update()
      for (const node of nodes)
        node.world = product(
          ...(node.parent ? [node.parent.world] : []),
          translation(node.position),
          rotation(node.rotation),
        )
      const worst = Math.max(
        ...nodes.map((node) => Math.max(...matrix(node.eid).map((value, at) => Math.abs(value - node.world[at])))),
      )
      expect(worst).toBeLessThan(2e-4)
    }
  })
})

test.each(BACKENDS)('manual detection visits only what is marked, before or after the write: $backend', (options) => {
  const { world, spawn, update, position, Translation, Parent } = setUp({ ...options, changeDetection: 'manual' })
  const [a, b] = [spawn(), spawn({ position: [0, 5, 0] })]
  const child = spawn({ parent: a })
  update()
  Translation.x[a] = 1
  addComponent(world, b, set(Translation, { x: 2 }))
  update()
  expect([position(a)[0], position(b)[0]]).toEqual([0, 2])
  markChanged(world, a)
  markChanged(world, child)
  Parent.value[child] = b
  update()
  expectClose([...position(a), ...position(child)], [1, 0, 0, 2, 5, 0])
})

test('a matrix that is written just after a raw 0 in Parent counts as changed', () => {
  const { world, spawn, update, Parent, LocalToWorld } = setUp()
  const child = spawn({ parent: spawn() })
  update()
  Parent.value[child] = 0
  LocalToWorld.elements[child * 16 + 12] = 5
  expect(getChangedEntities(update(world))).toEqual([child])
})

test.each(MODES)('%o: survivors far apart keep updating, and so do ids that come back between them', (options) => {
  const { world, spawn, update, write, position, Translation } = setUp(options)
  const eids = Array.from({ length: 1900 }, () => spawn())
  update()
  setParent(world, 1900, 1)
  for (const eid of eids.slice(1, -1)) removeEntity(world, eid)
  update()
  write(Translation.x, 1, 5)
  expect([[...getChangedEntities(update())], position(1900)]).toEqual([
    [1, 1900],
    [5, 0, 0],
  ])

  const revived = Array.from({ length: 900 }, () => addEntity(world)).at(-1)
  addTransform(world, revived, { parent: 1900, position: [1, 0, 0] })
  expect([[...getChangedEntities(update())], position(revived)]).toEqual([[revived], [6, 0, 0]])
})

test.each(BACKENDS)("$backend: a mark finds a new scale, even after a neighbour's mark", (options) => {
  const { world, spawn, update, axis, NonUniformScale } = setUp({ ...options, changeDetection: 'manual' })
  const [parent, neighbour] = [0, 1].map(() => spawn({ scale: [2, 2, 2] }, { CompositeScale: true }))
  const child = spawn({ parent }, { ParentScaleInverse: true })
  update()
  NonUniformScale.x[parent] = 4
  for (const [marked, wanted] of [
    [neighbour, 2],
    [parent, 4],
  ]) {
    markChanged(world, marked)
    update()
    expect([axis(parent, 0)[0], axis(child, 0)[0]]).toEqual([wanted, 1])
  }
})
