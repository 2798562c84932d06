import { addEntity, getEntityComponents, IsA, removeEntity } from 'bitecs'
import { cloneHierarchy, releaseTransforms, setWorldPosition } from 'bitecs-transforms'
import { PerspectiveCamera } from 'three'
import { createRandomScene, ENGINES, three } from '../support/engines.js'
import { forSeeds } from '../support/seeds.js'
import { expectClose, setUp } from '../support/world.js'

describe.each(ENGINES.flatMap((engine) => ['auto', 'manual'].map((changeDetection) => ({ engine, changeDetection }))))(
  '$engine.name, $changeDetection',
  ({ engine, changeDetection }) => {
    const positionOf = (node) => engine.worldMatrix(node).slice(12, 15)

    test('random scenes round-trip: pushed out, pulled back in, and restored', () => {
      const [ours, mirror] = [setUp({ changeDetection }), setUp({ changeDetection })]
      forSeeds(5, (random) => {
        const nodes = createRandomScene(engine, random, true)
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
      })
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

    test('no chain of pushed and pulled objects lags a frame', () => {
      const { world, spawn, update, position } = setUp({ changeDetection })
      const nodes = []
      let last
      // Each pulled object hangs under a pushed one, whose entity hangs under the pulled one before.
      for (let count = 0; count < 3; count++) {
        const pushed = engine.create()
        nodes.push(engine.create(pushed))
        engine.place(nodes.at(-1), [0, 1, 0])
        engine.link(world, spawn({ parent: last }), pushed)
        engine.link(world, (last = spawn()), nodes.at(-1), { direction: 'pull' })
      }
      const sword = spawn({ parent: last })
      for (const x of [1, 2, 3]) {
        setWorldPosition(world, 1, [x, 0, 0])
        engine.push(update(engine.pull(world)))
        expect(position(sword)).toEqual([x, 3, 0])
      }
    })

    test('a loop of links ends with a warning', () => {
      const { world, spawn, update, warnings } = setUp({ changeDetection })
      const [pushed, pulled] = [engine.create(), spawn()]
      engine.link(world, pulled, engine.create(pushed), { direction: 'pull' })
      engine.link(world, spawn({ position: [1, 0, 0], parent: pulled }), pushed)
      engine.push(update(engine.pull(world)))
      expect(warnings).toMatchObject([{ code: 'link-loop' }])
    })

    test('an instance of a pulled entity moves freely', () => {
      const { world, spawn, update, position } = setUp({ changeDetection })
      const eid = spawn()
      engine.link(world, eid, engine.create(), { direction: 'pull' })
      const instance = addEntity(world, IsA(eid))
      setWorldPosition(world, instance, [4, 0, 0])
      update()
      expect(position(instance)).toEqual([4, 0, 0])
      releaseTransforms(world)
      expect(
        getEntityComponents(world, eid).filter((component) => !Object.getOwnPropertySymbols(component).length),
      ).toEqual([])
    })

    test("with 'both', the entity's write wins a conflict, and reaches the object", () => {
      const { world, spawn, update, write, Translation } = setUp({ changeDetection })
      const [node, eid] = [engine.create(), spawn()]
      engine.link(world, eid, node, { direction: 'both' })
      engine.place(node, [1, 2, 0])
      write(Translation.x, eid, 9)
      engine.push(update(engine.pull(world)))
      engine.unlink(world, eid)
      engine.frame([node])
      expect([positionOf(node), Translation.y[eid]]).toEqual([[9, 2, 0], 2])
    })

    test('a pushed object converts to where it was pushed', () => {
      const { world, spawn, update, position } = setUp({ changeDetection })
      const root = engine.create()
      const node = engine.create(root)
      engine.link(world, spawn({ position: [1, 0, 0], parent: spawn({ position: [5, 0, 0] }) }), node)
      engine.push(update())
      const entities = engine.convert(world, root)
      setWorldPosition(world, entities.get(root), [0, 1, 0])
      update()
      expectClose(position(entities.get(node)), [6, 1, 0])
    })

    test('an object gives its entity, and can go with it', () => {
      const { world, spawn } = setUp({ changeDetection })
      const root = engine.create()
      const nodes = [engine.create(root), engine.create(root), engine.create(root)]
      engine.link(world, spawn(), nodes[0], { removeWithEntity: true })
      engine.link(world, spawn(), nodes[1], { removeWithEntity: true, direction: 'pull' })
      engine.link(world, spawn(), nodes[2])
      expect([root, ...nodes].map((node) => engine.entityOf(world, node))).toEqual([null, 1, 2, 3])
      for (const eid of [1, 2, 3]) removeEntity(world, eid)
      engine.push(world)
      expect(nodes.map((node) => [engine.entityOf(world, node), node.parent === root])).toEqual([
        [null, false],
        [null, false],
        [null, true],
      ])
    })

    test('bad links are refused, and releasing the world gives objects back', () => {
      const { world, spawn, update } = setUp({ changeDetection })
      const node = engine.create()
      engine.link(world, spawn({ position: [1, 0, 0] }), node)
      expect(() => engine.link(world, spawn(), node)).toThrow(/entity 1 already drives that object/)
      expect(() => engine.link(world, 2, undefined)).toThrow(/Entity 2: link it to a/)
      expect(() => engine.link(world, 2, node, { direction: 'sideways' })).toThrow(/direction must be/)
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
