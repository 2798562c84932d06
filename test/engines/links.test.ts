import { removeEntity } from 'bitecs'
import { cloneHierarchy, releaseTransforms, setWorldPosition } from 'bitecs-transforms'
import { PerspectiveCamera } from 'three'
import { createRandomScene, ENGINES, three } from '../support/engines.js'
import { createRandom, expectClose, setUp } from '../support/world.js'

describe.each(ENGINES.flatMap((engine) => ['auto', 'manual'].map((changeDetection) => ({ engine, changeDetection }))))(
  '$engine.name, $changeDetection',
  ({ engine, changeDetection }) => {
    const positionOf = (node) => engine.worldMatrix(node).slice(12, 15)

    test('random scenes round-trip: pushed out, pulled back in, and restored', () => {
      const [ours, mirror] = [setUp({ changeDetection }), setUp({ changeDetection })]
      for (let seed = 1; seed <= 10; seed++) {
        const nodes = createRandomScene(engine, createRandom(seed * 7919), true)
        engine.frame(nodes)
        const original = nodes.map(engine.worldMatrix)
        const parent = ours.spawn()
        const entities = engine.convert(ours.world, nodes[0], { parent })
        const followers = nodes.map(() => mirror.spawn())
        nodes.forEach((node, index) => {
          engine.link(ours.world, entities.get(node), node)
          engine.link(mirror.world, followers[index], node, { direction: 'pull' })
        })
        for (const x of [1, 2]) {
          setWorldPosition(ours.world, parent, [x, 5, 0])
          // A push must not miss what an earlier update changed.
          ours.update()
          ours.update()
          engine.push(ours.world)
          engine.frame(nodes)
          engine.pull(mirror.world)
          mirror.update()
          nodes.forEach((node, index) => expectClose(mirror.matrix(followers[index]), ours.matrix(entities.get(node))))
        }
        for (const eid of entities.values()) engine.unlink(ours.world, eid)
        engine.frame(nodes)
        nodes.forEach((node, index) => expectClose(engine.worldMatrix(node), original[index]))
      }
    })

    test('the engine leaves a pushed object alone, and its own children follow', () => {
      const { world, spawn, update } = setUp({ changeDetection })
      const root = engine.create()
      const driven = engine.create(root)
      const child = engine.create(driven)
      const eid = spawn()
      engine.place(child, [0, 1, 0])
      engine.link(world, eid, driven)
      const frame = () => (update(), engine.push(world), engine.frame([root, driven, child]), positionOf(child))
      for (const x of [3, 4]) {
        setWorldPosition(world, eid, [x, 0, 0])
        expect(frame()).toEqual([x, 1, 0])
      }
      for (const node of [root, driven]) engine.place(node, [0, 0, 10])
      expect(frame()).toEqual([4, 1, 0])
      removeEntity(world, eid)
      expect(spawn({ position: [9, 9, 9] })).toBe(eid)
      expect(frame()).toEqual([0, 1, 20])
    })

    test('a pulled entity follows the object until it is unlinked, and its clone is free', () => {
      const { world, spawn, update, position } = setUp({ changeDetection })
      const node = engine.create()
      const eid = spawn({ position: [1, 0, 0] })
      const child = spawn({ position: [0, 1, 0], parent: eid })
      engine.link(world, eid, node, { direction: 'pull' })
      const clone = cloneHierarchy(world, eid).get(child)
      const frame = () => (engine.pull(world), update(), [position(child), position(clone)])
      engine.place(node, [7, 0, 0])
      expect(frame()).toEqual([
        [7, 1, 0],
        [1, 1, 0],
      ])
      engine.unlink(world, eid)
      expect(frame()).toEqual([
        [1, 1, 0],
        [1, 1, 0],
      ])
    })

    test('bad links are refused, and releasing the world gives objects back', () => {
      const { world, spawn, update } = setUp({ changeDetection })
      const node = engine.create()
      engine.link(world, spawn({ position: [1, 0, 0] }), node)
      expect(() => engine.link(world, spawn(), node)).toThrow(/entity 1 already drives that object/)
      expect(() => engine.link(world, 2, undefined)).toThrow(/Entity 2: link it to a/)
      expect(() => engine.link(world, 2, node, { direction: 'both' })).toThrow(/direction must be/)
      update()
      engine.push(world)
      releaseTransforms(world)
      engine.frame([node])
      expect(positionOf(node)).toEqual([0, 0, 0])
    })
  },
)

test('a pushed three.js camera has a fresh view matrix', () => {
  const { world, spawn, update } = setUp()
  const camera = new PerspectiveCamera()
  three.link(world, spawn({ position: [1, 2, 3] }), camera)
  three.push(update())
  expectClose(camera.matrixWorldInverse.elements.slice(12, 15), [-1, -2, -3])
})
