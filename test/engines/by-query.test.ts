// Phaser does not load in Node, so test/browser/phaser.e2e.ts has its share.
import { addComponent, addEntity, addPrefab, createRelation, IsA, Not, Or, Prefab } from 'bitecs'
import { removeComponent, removeEntity } from 'bitecs'
import { Not as LegacyNot } from 'bitecs/legacy'
import { addTransform, cloneHierarchy, releaseTransforms, setWorldPosition } from 'bitecs-transforms'
import { linkBabylonByQuery } from 'bitecs-transforms/babylon'
import * as ourPixi from 'bitecs-transforms/pixi'
import { linkPlayCanvasByQuery } from 'bitecs-transforms/playcanvas'
import { linkThreeByQuery } from 'bitecs-transforms/three'
import { LiveQuery } from '../../src/ecs/live-query.js'
import { stateOf } from '../../src/world/state.js'
import { babylon, playCanvas, three } from '../support/engines.js'
import { expectEqual } from '../support/equal.js'
import { Container } from '../support/pixi.js'
import { forSeeds } from '../support/seeds.js'
import { expectClose, setUp } from '../support/world.js'

const in3d = (engine, byQuery, isGone) => ({
  ...engine,
  byQuery,
  isGone,
  placeOf(object, root) {
    engine.frame([root, object])
    return engine.worldMatrix(object).slice(12, 14)
  },
})

const ENGINES = [
  in3d(three, linkThreeByQuery, (object) => !object.parent),
  in3d(babylon, linkBabylonByQuery, (node) => node.isDisposed()),
  in3d(playCanvas, linkPlayCanvasByQuery, (node) => !node.parent),
  {
    name: 'PixiJS',
    byQuery: ourPixi.linkPixiByQuery,
    entityOf: ourPixi.getLinkedEntity,
    push: ourPixi.pushToPixiSystem,
    pull: ourPixi.pullFromPixiSystem,
    create: (parent) => parent?.addChild(new Container()) ?? new Container(),
    place: (object, [x, y]) => object.position.set(x, y),
    placeOf: (object) => [object.getGlobalPosition().x, object.getGlobalPosition().y],
    isGone: (object) => object.destroyed,
  },
]

function setUpGame(engine) {
  const real = setUp({ capacity: 600, jointCapacity: 16, featureMemory: 2 ** 14 })
  const { world } = real
  const root = engine.create()
  const game = {
    ...real,
    A: {},
    B: {},
    root,
    log: [],
    /** By entity, as a game would keep them. */
    objects: new Map(),
    spawnWith(component, x = 0, values = {}) {
      const eid = real.spawn({ position: [x, 1, 0], ...values })
      addComponent(world, eid, component)
      return eid
    },
    follow: (query, { name = '', onCreate, onDestroy, ...options } = {}) =>
      engine.byQuery(world, {
        query,
        create(eid) {
          game.log.push(`+${name}${eid}`)
          onCreate?.(eid)
          return game.objects.set(eid, engine.create(root)).get(eid)
        },
        destroy(object, eid) {
          game.log.push(`-${name}${eid}`)
          if (game.objects.get(eid) === object) game.objects.delete(eid)
          onDestroy?.(object, eid)
        },
        ...options,
      }),
    /** Returns the calls since the last frame. */
    frame() {
      engine.pull(world)
      engine.push(real.update())
      return game.log.splice(0).join(' ')
    },
    expectAt: (eid, place) => expectClose(engine.placeOf(game.objects.get(eid), root), place),
  }
  return game
}

describe.each(ENGINES)('links by query in $name', (engine) => {
  test.each(['push', 'both'])("'%s': earlier and later matches are in place, and a recycled id is new", (direction) => {
    const { world, A, spawn, spawnWith, follow, frame, expectAt, objects, root } = setUpGame(engine)
    const first = spawnWith(A, 3)
    addComponent(world, addEntity(world), A)
    spawn()
    frame()
    const left = []
    const onDestroy = (object) => left.push([engine.entityOf(world, object), ...engine.placeOf(object, root)])
    follow([A], { direction, onDestroy })
    const second = spawnWith(A, 5)
    expect(frame()).toBe('+1 +4')
    expectAt(first, [3, 1])
    expectAt(second, [5, 1])
    expect(engine.entityOf(world, objects.get(second))).toBe(second)
    removeEntity(world, first)
    expect(spawnWith(A, 7)).toBe(first)
    expect([frame(), frame(), left]).toEqual(['-1 +1', '', [[null, 3, 1]]])
    expectAt(first, [7, 1])
  })

  test('an entity that is made after the update is in place when the push returns', () => {
    const { world, A, spawnWith, follow, frame, expectAt } = setUpGame(engine)
    follow([A])
    const parent = spawnWith(A, 3)
    frame()
    const child = spawnWith(A, 4, { parent })
    engine.push(world)
    expectAt(child, [7, 2])
  })

  test('a pulled object drives its entity, which may pass to a query that pushes', () => {
    const { world, A, B, spawnWith, follow, frame, objects, position, expectAt, warnings } = setUpGame(engine)
    follow([A, B], { name: 'b' })
    follow([A, Not(B)], { name: 'a', direction: 'pull' })
    const eid = spawnWith(A, 3)
    frame()
    engine.place(objects.get(eid), [8, 9, 0])
    frame()
    expect(position(eid)).toEqual([8, 9, 0])
    addComponent(world, eid, B)
    expect(frame()).toBe('-a1 +b1')
    expectAt(eid, [3, 1])
    removeComponent(world, eid, B)
    expect([frame(), warnings]).toEqual(['-b1 +a1', []])
  })

  test('a pooled object serves a new entity in the same push', () => {
    const { world, A, spawnWith, frame, root, warnings } = setUpGame(engine)
    const object = engine.create(root)
    const pool = [object]
    engine.byQuery(world, { query: [A], create: () => pool.pop(), destroy: (each) => pool.push(each) })
    for (let x = 1, last; x < 5; x++) {
      const eid = spawnWith(A, x, { scale: x })
      if (last) removeEntity(world, last)
      frame()
      expect([engine.entityOf(world, object), engine.placeOf(object, root)]).toEqual([(last = eid), [x, 1]])
    }
    expect(warnings).toEqual([])
  })

  test.each(['removal', 'stop', 'release'])('without destroy, %s takes the object out of the engine', (how) => {
    const { world, A, spawnWith, follow, frame, objects } = setUpGame(engine)
    const stop = follow([A], { destroy: undefined })
    const eid = spawnWith(A)
    frame()
    expect(engine.isGone(objects.get(eid))).toBe(false)
    if (how === 'removal') removeEntity(world, eid)
    if (how === 'stop') stop()
    if (how === 'release') releaseTransforms(world)
    else frame()
    expect(engine.isGone(objects.get(eid))).toBe(true)
    stop()
  })

  test('seeded: whatever the callbacks edit or throw, each match ends with one object, in place', () => {
    forSeeds(8, (random) => {
      const { world, A, B, spawnWith, frame, root, warnings } = setUpGame(engine)
      const [model, made] = [new Map(), new Map()]
      const faults = []
      let budget = 0
      function edit() {
        const eid = random.pick([...model.keys()])
        const entity = model.get(eid)
        if (!eid || random.chance(0.35)) {
          const x = Math.round(random.between(0, 99))
          model.set(spawnWith(A, x), { x, hasB: false })
        } else if (random.chance(0.5)) {
          removeEntity(world, eid)
          model.delete(eid)
        } else {
          const toggle = entity.hasB ? removeComponent : addComponent
          toggle(world, eid, B)
          entity.hasB = !entity.hasB
        }
      }
      const meddle = () => {
        while (budget > 0 && random.chance(0.7)) edit(budget--)
      }
      for (const hasB of [false, true]) {
        engine.byQuery(world, {
          query: [A, hasB ? B : Not(B)],
          create(eid) {
            if (made.has(eid)) faults.push(`create(${eid}) came before the destroy of the last object of that id`)
            const object = made.set(eid, { object: engine.create(root), hasB }).get(eid).object
            meddle()
            return object
          },
          destroy(object, eid) {
            if (made.get(eid)?.object !== object) faults.push(`destroy(${eid}) got another object`)
            made.delete(eid)
            meddle()
            if (random.chance(0.1)) throw new RangeError('mine')
          },
        })
      }
      for (let count = 0; count < 25; count++) {
        for (let edits = 0; edits < 3; edits++) edit()
        budget = 8
        try {
          frame()
        } catch (error) {
          if (error.message !== 'mine') throw error
        }
        expectEqual([faults, warnings, made.size], [[], [], model.size])
        for (const [eid, { x, hasB }] of model) {
          const { object } = made.get(eid)
          expectEqual([made.get(eid).hasB, engine.entityOf(world, object)], [hasB, eid])
          expectClose(engine.placeOf(object, root), [x, 1])
        }
      }
    })
  })
})

describe('links by query', () => {
  const engine = ENGINES.at(-1)

  test('prefabs get no object, and their copies and instances do', () => {
    const { world, A, follow, frame, expectAt } = setUpGame(engine)
    follow([A])
    const prefab = addPrefab(world)
    addTransform(world, prefab, { position: [2, 3, 0] })
    addComponent(world, prefab, A)
    expect(frame()).toBe('')
    const copy = cloneHierarchy(world, prefab).get(prefab)
    const instance = addEntity(world)
    addComponent(world, instance, IsA(prefab))
    expect(frame()).toBe('+2 +3')
    for (const eid of [copy, instance]) expectAt(eid, [2, 3])
    addComponent(world, copy, Prefab)
    expect(frame()).toBe('-2')
    for (const eid of [copy, prefab]) removeComponent(world, eid, Prefab)
    expect(frame()).toBe('+2 +1')
    expectAt(prefab, [2, 3])
  })

  test('Or, pairs, and the loss of LocalToWorld', () => {
    const { world, A, B, spawn, spawnWith, follow, frame, LocalToWorld } = setUpGame(engine)
    const [Likes, liked] = [createRelation(), spawn()]
    follow([Or(A, B)])
    follow([Likes(liked)], { name: 'fan' })
    const [eid] = [spawnWith(A), spawnWith(Likes(liked))]
    expect(frame()).toBe('+2 +fan3')
    removeComponent(world, eid, A)
    addComponent(world, eid, B)
    removeEntity(world, liked)
    expect(frame()).toBe('-fan3')
    removeComponent(world, eid, LocalToWorld)
    expect(frame()).toBe('-2')
    addComponent(world, eid, LocalToWorld)
    expect(frame()).toBe('+2')
  })

  test('a create that throws loses no other object, and is tried again when its entity comes back', () => {
    const { world, A, spawnWith, follow, frame, expectAt, log } = setUpGame(engine)
    let broken = 2
    follow([A], { onCreate: (eid) => eid === broken && JSON.parse('{') })
    for (const x of [1, 2, 3]) spawnWith(A, x)
    expect(frame).toThrow(/JSON/)
    expect([log.splice(0).join(' '), frame()]).toEqual(['+1 +2 +3', ''])
    expectAt(3, [3, 1])
    broken = 0
    removeComponent(world, 2, A)
    expect(frame()).toBe('')
    addComponent(world, 2, A)
    expect(frame()).toBe('+2')
    expectAt(2, [2, 1])
  })

  test('what create does through helpers shows in the same push, on its entity or on one above', () => {
    const { world, A, spawn, spawnWith, follow, frame, expectAt } = setUpGame(engine)
    const parent = spawn()
    follow([A], { onCreate: (eid) => setWorldPosition(world, eid === 2 ? eid : parent, [10, 0, 0]) })
    spawnWith(A)
    frame()
    expectAt(2, [10, 0])
    spawnWith(A, 1, { parent })
    frame()
    expectAt(3, [11, 1])
  })

  test.each(['stop', 'release', 'push'])('create may %s', (what) => {
    const { world, A, spawnWith, follow, frame } = setUpGame(engine)
    const act = { stop: () => stop(), release: () => releaseTransforms(world), push: () => engine.push(world) }[what]
    const stop = follow([A], { onCreate: (eid) => eid === 2 && act() })
    for (const x of [1, 2, 3]) spawnWith(A, x)
    expect(frame()).toBe(what === 'push' ? '+1 +2 +3' : '+1 +2 -1 -2')
  })

  test.each(['stop', 'release'])('%s destroys every object once, though each destroy throws', (how) => {
    const { world, A, spawnWith, follow, frame, log } = setUpGame(engine)
    const stop = follow([A], { onDestroy: () => JSON.parse('{') })
    for (const x of [1, 2, 3]) spawnWith(A, x)
    frame()
    removeEntity(world, 2)
    expect(how === 'stop' ? stop : () => releaseTransforms(world)).toThrow(/JSON/)
    stop()
    expect(log.splice(0).sort()).toEqual(['-1', '-2', '-3'])
    if (how === 'stop') expect([spawnWith(A), frame()]).toEqual([2, ''])
  })

  test('a create that always spawns another match does not hold the push up', () => {
    const { A, spawnWith, follow, frame } = setUpGame(engine)
    follow([A], { onCreate: () => spawnWith(A) })
    spawnWith(A)
    expect([frame(), frame()].map((calls) => calls.split(' ').length)).toEqual([32, 32])
  })

  test('two matches get one warning, and the first object follows again once the second has gone', () => {
    const { world, A, B, spawnWith, follow, frame, warnings, objects, root, Translation } = setUpGame(engine)
    follow([A])
    follow([B], { name: 'b' })
    const eid = spawnWith(A, 2)
    frame()
    const first = objects.get(eid)
    addComponent(world, eid, B)
    expect([frame(), warnings.map(({ code }) => code)]).toEqual(['+b1', ['linked-twice']])
    Translation.x[eid] = 6
    removeComponent(world, eid, B)
    expect([frame(), engine.placeOf(first, root)]).toEqual(['-b1', [6, 1]])
  })

  test('bad input is refused, and follows nothing', () => {
    const { world, A, spawnWith, follow, frame, warnings } = setUpGame(engine)
    spawnWith(A)
    expect(() => engine.byQuery(world)).toThrow(/query/)
    expect(() => follow(A)).toThrow(/query.*list/)
    expect(() => follow([undefined])).toThrow(/components/)
    expect(() => follow([Not(Or(A))])).toThrow(/components/)
    expect(() => follow([LegacyNot(A)])).toThrow(/bitecs\/legacy/)
    expect(() => follow([A], { create: 1 })).toThrow(/create/)
    expect(() => follow([A], { destroy: 1 })).toThrow(/destroy/)
    expect(() => follow([A], { direction: 'up' })).toThrow(/direction/)
    expect(frame()).toBe('')
    follow([A], { create() {}, remove: true })
    expect(frame).toThrow('Entity 1: create must return its object')
    expect(warnings.map(({ message }) => message)).toEqual([expect.stringMatching(/remove/)])
  })

  test('the work follows the entities that came and went, and takes no second update', () => {
    function countWork(others) {
      const { world, A, spawnWith, follow, frame } = setUpGame(engine)
      follow([A])
      for (let count = 0; count < others; count++) spawnWith(A)
      frame()
      const spies = [jest.spyOn(LiveQuery.prototype, 'matches'), jest.spyOn(stateOf(world).updater, 'resume')]
      frame()
      const idle = spies[0].mock.calls.length
      removeEntity(world, 1)
      removeComponent(world, 2, A)
      spawnWith(A)
      expect(frame()).toBe('-1 -2 +1')
      const counts = spies.map((spy) => spy.mock.calls.length)
      jest.restoreAllMocks()
      return [idle, ...counts]
    }
    expect(countWork(500)).toEqual(countWork(5))
    // Two frames, with one update each.
    expect(countWork(5)).toEqual([0, expect.any(Number), 2])
  })
})

test('a two-way write counts under a parent that no update has seen', () => {
  const { world, spawn, Translation } = setUp()
  const [eid, object] = [spawn({ parent: spawn({ position: [100, 0] }) }), new Container({ x: 100 })]
  ourPixi.linkPixi(world, eid, object, { direction: 'both' })
  object.x = 102
  ourPixi.pullFromPixiSystem(world)
  expect(Translation.x[eid]).toBe(2)
})
