// What each engine makes of a pushed object's local values, against a twin that the engine has placed itself.
import { Vector3 as BabylonVector } from '@babylonjs/core/Maths/math.vector.js'
import { setInheritance } from 'bitecs-transforms/inheritance'
import { Vector3 } from 'three'
import { babylon, playCanvas, three } from '../support/engines.js'
import { expectClose, RZ90, setUp } from '../support/world.js'

const adopt = (parent, node) => (parent.addChild(node), node)
const KITS = [
  {
    ...three,
    clone: (object) => object.parent.add(object.clone()).children.at(-1),
    attach: (object, parent) => parent.add(object),
    turn: (object) => (object.rotation.z = Math.PI / 2),
    setPivot: (object, point) => (object.pivot = new Vector3(...point)),
  },
  {
    ...babylon,
    clone: (node) => node.clone('', node.parent),
    attach: (node, parent) => (node.parent = parent),
    turn: (node) => (node.rotation.z = Math.PI / 2),
    setPivot: (node, point) => node.setPivotPoint(new BabylonVector(...point)),
  },
  {
    ...playCanvas,
    clone: (node) => adopt(node.parent, node.clone()),
    attach: (node, parent) => parent.addChild(node),
    turn: (node) => node.setLocalEulerAngles(0, 0, 90),
  },
]

function matrixOf(engine, root, node) {
  engine.frame([root, node])
  return engine.worldMatrix(node)
}

function twinAt(engine, position) {
  const twin = engine.create()
  engine.place(twin, position)
  return twin
}

describe.each(KITS)('$name', (engine) => {
  const cloneMatrix = (node) => matrixOf(engine, node.parent, engine.clone(node))

  test('a clone of a child that inherits only a position is not turned by its parent', () => {
    const { world, spawn, update } = setUp()
    const root = engine.create()
    const node = engine.create(root)
    const parent = spawn({ position: [1, 0, 0], rotation: RZ90 })
    const child = spawn({ parent })
    setInheritance(world, child, 'position')
    engine.link(world, parent, root)
    engine.link(world, child, node)
    engine.push(update())
    const twin = twinAt(engine, [1, 0, 0])
    expectClose(cloneMatrix(node), matrixOf(engine, twin, twin))
  })

  test('a clone is in place after the engine has moved the parent, or given it another, with no push between', () => {
    const { world, spawn, update } = setUp()
    const root = engine.create()
    const node = engine.create(root)
    engine.link(world, spawn({ position: [5, 0, 0] }), node)
    engine.push(update())
    const twin = twinAt(engine, [5, 0, 0])
    for (const change of [() => {}, () => engine.turn(root), () => engine.attach(node, twinAt(engine, [0, 7, 0]))]) {
      change()
      engine.frame([node.parent])
      expectClose(cloneMatrix(node), matrixOf(engine, twin, twin))
    }
  })

  test('a write to a pushed object does not reach its clone', () => {
    const { world, spawn, update } = setUp()
    const node = engine.create(engine.create())
    engine.link(world, spawn({ position: [5, 0, 0] }), node)
    engine.push(update())
    engine.clone(node)
    engine.place(node, [1, 2, 3])
    const twin = twinAt(engine, [5, 0, 0])
    expectClose(cloneMatrix(node), matrixOf(engine, twin, twin))
  })
})

test.each(KITS.slice(0, 2))('$name: a clone is in place when only the object has a pivot', (engine) => {
  const { world, spawn, update } = setUp()
  const root = engine.create()
  const node = engine.create(root)
  engine.setPivot(node, [1, 2, 3])
  engine.link(world, spawn({ position: [5, 0, 0], rotation: RZ90 }), node)
  engine.push(update())
  const twin = twinAt(engine, [5, 0, 0])
  engine.turn(twin)
  const clone = engine.clone(node)
  // Babylon leaves the pivot out of a TransformNode's clone.
  engine.setPivot(clone, [1, 2, 3])
  expectClose(matrixOf(engine, root, clone), matrixOf(engine, twin, twin))
})
