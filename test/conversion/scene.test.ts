import { addComponent, addEntity, getAllEntities, getEntityComponents, hasComponent, removeEntity } from 'bitecs'
import { convertScene, getParent } from 'bitecs-transforms'
import { convertGltf } from 'bitecs-transforms/gltf'
import { product, rotation, scaling, translation } from '../../conformance/matrices.js'
import { BACKENDS, expectClose, RZ45, RZ90, setUp } from '../support/world.js'

describe.each(BACKENDS)('$backend', (options) => {
  test('a matrix with a zero scale', () => {
    const { world, update, matrix } = setUp(options)
    const node = { matrix: [0, 0, 0, 0, -2, 0, 0, 0, 0, 0, 3, 0, 1, 2, 3, 1] }
    const eids = [convertGltf(world, { nodes: [node] }).get(node), convertScene(world, node).get(node)]
    update()
    for (const eid of eids) expectClose(matrix(eid), node.matrix)
  })

  test('any matrix survives, and one without shear becomes plain components', () => {
    const { world, update, matrix, CompositeScale } = setUp(options)
    const plain = [
      [1, -2, 3],
      [0, 0, 2],
      [0, 0, 0],
    ].map((scale) => product(translation([1, 2, 3]), rotation(RZ45), scaling(scale)))
    const general = [
      product(scaling([2, 1, 1]), rotation(RZ45)),
      product(scaling([1, 0, 1]), rotation(RZ45)),
      [1, 0, 0, 0.5, 0, 1, 0, 0, 0, 0, 2, -1, 4, 5, 6, 0],
    ]
    const entities = convertScene(
      world,
      [...plain, ...general].map((each) => ({ matrix: each })),
    )
    update()
    for (const [node, eid] of entities) {
      expectClose(matrix(eid), node.matrix)
      expect(hasComponent(world, eid, CompositeScale)).toBe(general.includes(node.matrix))
    }
  })

  test('the top of a partial hierarchy is exact under a mirror, and warns under shear', () => {
    const { world, update, matrix, warnings } = setUp(options)
    const mirrored = { rotation: RZ45, scale: [1, 2, 3], parent: { scale: [1, -1, 1] } }
    const sheared = { name: 'arm', rotation: RZ45, parent: { name: 'body', scale: [2, 1, 1] } }
    convertScene(world, [mirrored, sheared])
    update()
    expectClose(matrix(1), product(scaling([1, -1, 1]), rotation(RZ45), scaling([1, 2, 3])))
    expectClose(matrix(2), product(rotation(RZ45), scaling([1.5, 1.5, 1])))
    expect(warnings).toEqual([
      { code: 'lossy-scale', entities: [2], message: expect.stringContaining('"body" > "arm"') },
    ])
  })

  test("the top's own shear is kept, under ancestors that add none", () => {
    const { world, update, matrix, warnings } = setUp(options)
    const own = product(scaling([2, 1, 1]), rotation(RZ45))
    convertScene(world, { matrix: own, parent: { rotation: RZ90, scale: 3 } })
    update()
    expectClose(matrix(1), product(rotation(RZ90), scaling([3]), own))
    expect(warnings).toEqual([])
  })

  test('the options: parent, isStatic, skip and onNode', () => {
    const { world, spawn, update, position, Static, LocalToWorld } = setUp(options)
    const parent = spawn({ position: [0, 0, 7], rotation: RZ90 })
    const [lamp, junk] = [{ position: [1, 0, 0] }, { children: [{ position: 'broken' }] }]
    const root = { position: [1, 0, 0], children: [junk, lamp] }
    const Mine = {}
    const entities = convertScene(world, root, {
      parent,
      isStatic: (node) => node === lamp,
      skip: (node) => node === junk,
      onNode: (_, eid) => addComponent(world, eid, Mine),
    })
    update()
    expect([[...entities.keys()], getParent(world, entities.get(root))]).toEqual([[root, lamp], parent])
    expectClose(position(entities.get(lamp)), [0, 2, 7])
    expect(new Set(getEntityComponents(world, entities.get(lamp)))).toEqual(new Set([Static, LocalToWorld, Mine]))
  })

  test('an adapter converts any graph, even one of numbers', () => {
    const { world, update, position } = setUp(options)
    const adapter = {
      transform: (node) => ({ position: [node, 0, 0] }),
      children: (node) => (node < 3 ? new Set([node + 1]) : null),
    }
    const entities = convertScene(world, 0, { adapter })
    update()
    expect(position(entities.get(3))).toEqual([6, 0, 0])
  })
})

test('a chain of 20,000 and 100,000 siblings convert', () => {
  const { world, update, position } = setUp({ capacity: 120_001 })
  let chain = { position: [1, 0, 0] }
  for (let count = 1; count < 20_000; count++) chain = { position: [1, 0, 0], children: [chain] }
  expect(convertScene(world, [chain, { children: Array.from({ length: 100_000 }, () => ({})) }]).size).toBe(120_001)
  update()
  expect(position(20_000)).toEqual([20_000, 0, 0])
})

describe('a failure names the node, and leaves the world as it was', () => {
  const loop = { name: 'loop', children: [] }
  loop.children.push({ children: [loop] })
  const ownAncestor = { name: 'top' }
  ownAncestor.parent = { parent: ownAncestor }
  const twice = { name: 'twice' }
  const endless = {
    adapter: {
      transform: () => ({}),
      *children() {
        for (;;) yield {}
      },
    },
  }
  const fails = () => {
    throw new Error('mine')
  }

  test.each([
    [
      { name: 'a', children: [{}, { name: 'b\n', position: [1, 2, 3, 4] }] },
      {},
      'Node "a" > "b\\n": position must be 3 numbers, but is an array of 4',
    ],
    [
      { children: [{}, { rotation: [0, 0, NaN, 1] }] },
      {},
      'Node #0 > #1: rotation must be 4 numbers that fit a float32, but holds NaN',
    ],
    [{ scale: 1e30, children: [{ scale: 1e30, static: true }] }, {}, 'Node #0 > #0: its LocalToWorld must be'],
    [{ rotation: [2e19, 0, 0, 1] }, {}, 'Node #0: its values multiply to more than 1e+36'],
    [{ children: [null] }, {}, 'Node #0 > #0 is null'],
    [loop, {}, 'Node "loop" > #0 > "loop" is its own ancestor'],
    [ownAncestor, {}, 'Node "top" is its own ancestor'],
    [{ children: [twice, { children: [twice] }] }, {}, 'reached twice, as #0 > "twice" and as #0 > #1 > "twice"'],
    [{}, endless, 'outgrows the capacity of 8'],
    [Array.from({ length: 8 }, () => ({})), {}, 'Entity 9 is past the transform capacity'],
    [{ children: [{}] }, { onNode: fails }, 'mine'],
    [{}, { parent: 5 }, 'Entity 5 does not exist'],
  ])('%#', (roots, options, message) => {
    const { world, spawn } = setUp({ capacity: 8 })
    const [kept, freed] = [spawn(), spawn()]
    removeEntity(world, freed)
    expect(() => convertScene(world, roots, options)).toThrow(message)
    expect([getAllEntities(world), addEntity(world)]).toEqual([[kept], freed])
  })
})

describe('glTF', () => {
  const nodes = [{ name: 'a', children: [1] }, { name: 'b' }, { name: 'c' }]
  const scenes = [{ nodes: [0] }, { nodes: [2] }, {}]
  const names = (json, options) =>
    [...convertGltf(setUp().world, json, options).keys()].map(({ name }) => name).join('')

  test('the scene is the option, or the default, or the first, or with none all nodes', () => {
    expect([
      names({ nodes, scenes, scene: 1 }, { scene: 0 }),
      names({ nodes, scenes, scene: 1 }),
      names({ nodes, scenes }),
      names({ nodes }),
    ]).toEqual(['ab', 'c', 'ab', 'abc'])
    expect([names({ nodes, scenes, scene: 2 }), names({})]).toEqual(['', ''])
  })

  test.each([
    [{ nodes, scenes, scene: 3 }, 'in scene, index 3 is out of range: there are 3 scenes'],
    [{ nodes, scenes: [{ nodes: [-1] }] }, 'in scenes[0].nodes, index -1 is out of range'],
    [{ nodes: [{ name: 'a', children: [7] }] }, 'Node "nodes[0] a": among its children, index 7 is out of range'],
    [{ nodes: [{}, { children: [2, 0] }, { children: [1] }] }, 'is its own ancestor'],
    ['{"nodes":[]}', 'Parse the file first'],
  ])('refuses %j', (json, message) => {
    expect(() => names(json)).toThrow(message)
  })
})
