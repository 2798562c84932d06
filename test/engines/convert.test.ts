import { Bone } from '@babylonjs/core/Bones/bone.js'
import { Skeleton } from '@babylonjs/core/Bones/skeleton.js'
import { Matrix } from '@babylonjs/core/Maths/math.vector.js'
import { getAllEntities, hasComponent } from 'bitecs'
import { Vector3 } from 'three'
import { babylon, createRandomScene, ENGINES, playCanvas, three } from '../support/engines.js'
import { forSeeds } from '../support/seeds.js'
import { BACKENDS, expectClose, RY90, RZ90, setUp } from '../support/world.js'

describe.each(ENGINES)('$name', (engine) => {
  test.each(BACKENDS)("random scenes convert to the engine's own world matrices: $backend", (options) => {
    const { world, update, matrix } = setUp(options)
    forSeeds(15, (random, seed) => {
      const nodes = createRandomScene(engine, random, seed % 2 === 0)
      const entities = engine.convert(world, nodes[0], { isStatic: (node) => nodes.indexOf(node) % 9 === 8 })
      update()
      engine.frame(nodes)
      for (const node of nodes) expectClose(matrix(entities.get(node)), engine.worldMatrix(node), 1e-4)
    })
  })

  test('a partial hierarchy is exact, or warns and keeps its position', () => {
    const { world, update, matrix, position, warnings } = setUp()
    let exact = 0
    forSeeds(15, (random) => {
      const nodes = createRandomScene(engine, random, true)
      const entities = engine.convert(world, nodes[3])
      update()
      engine.frame(nodes)
      expectClose(position(entities.get(nodes[3])), engine.worldMatrix(nodes[3]).slice(12, 15), 1e-4)
      if (warnings.splice(0).some(({ code }) => code === 'lossy-scale')) return
      exact++
      for (const [node, eid] of entities) expectClose(matrix(eid), engine.worldMatrix(node), 1e-4)
    })
    expect(exact).toBeGreaterThan(0)
  })

  test('a malformed node fails with its path', () => {
    const { world } = setUp()
    const root = Object.assign(engine.create(), { name: 'root' })
    engine.place(Object.assign(engine.create(root), { name: 'arm' }), [0, NaN, 0])
    expect(() => engine.convert(world, root)).toThrow(/Node "root" > "arm": .*position .* holds NaN/)
    expect(getAllEntities(world)).toEqual([])
  })

  test('a chain of 20,000 converts', () => {
    const { world, update, position } = setUp({ capacity: 20_000 })
    const nodes = Array.from({ length: 20_000 }, () => engine.create())
    for (const node of nodes) engine.place(node, [1, 0, 0])
    // Babylon and PlayCanvas walk their whole hierarchy on each attach, so their links are set directly.
    nodes.slice(1).forEach((node, index) => {
      if (engine === three) nodes[index].add(node)
      else
        Object.assign(nodes[index], {
          _children: [Object.assign(node, { _parent: nodes[index], _parentNode: nodes[index] })],
        })
    })
    engine.convert(world, nodes[0])
    update()
    expect(position(20_000)).toEqual([20_000, 0, 0])
  })
})

test('a three.js pivot', () => {
  const { world, update, position } = setUp()
  const parent = Object.assign(three.create(), { pivot: new Vector3(1, 0, 0) })
  parent.quaternion.fromArray(RY90)
  parent.scale.setScalar(2)
  three.place(three.create(parent), [1, 0, 0])
  three.convert(world, parent)
  update()
  expectClose([...position(1), ...position(2)], [1, 0, 2, 1, 0, 0])
})

test('PlayCanvas scale compensation, which is ParentScaleInverse only under an even grandparent', () => {
  const { world, update, axis, warnings, ParentScaleInverse } = setUp()
  const convertUnder = (scale) => {
    const top = playCanvas.create()
    const middle = playCanvas.create(top)
    const child = Object.assign(playCanvas.create(middle), { scaleCompensation: true })
    top.setLocalScale(...scale)
    middle.setLocalScale(3, 3, 3)
    child.setLocalPosition(1, 0, 0)
    child.setLocalRotation(...RZ90)
    return playCanvas.convert(world, top).get(child)
  }
  const [uneven, even] = [convertUnder([2, 1, 1]), convertUnder([2, 2, 2])]
  update()
  expectClose([...axis(uneven, 0), ...axis(uneven, 1)], [0, 2, 0, -1, 0, 0])
  expect([hasComponent(world, even, ParentScaleInverse), warnings]).toMatchObject([
    true,
    [{ code: 'baked', entities: [uneven] }],
  ])
})

test("Babylon's Euler angles stay live, and a bone attachment is a snapshot with a warning", () => {
  const { world, update, write, matrix, warnings, RotationEulerZXY } = setUp()
  const node = babylon.create()
  node.rotation.set(0.1, 0.2, 0.3)
  const attached = babylon.create()
  attached.attachToBone(new Bone('', new Skeleton('', '', babylon.stage), null, Matrix.Translation(1, 2, 3)), node)
  babylon.convert(world, [node, attached])
  update()
  expectClose(matrix(2), babylon.worldMatrix(attached))
  expect(warnings).toMatchObject([{ entities: [2], message: expect.stringContaining('snapshot') }])
  write(RotationEulerZXY.y, 1, (node.rotation.y = 1))
  update()
  babylon.frame([node])
  expectClose(matrix(1), babylon.worldMatrix(node))
})
