// Users' observers and onWarning run in the middle of an update, and may do anything there.
import { addComponent, getAllEntities, hasComponent, observe, onAdd, onRemove, removeEntity } from 'bitecs'
import { getChildren, getParent, setParent, TransformError } from 'bitecs-transforms'
import fc from 'fast-check'
import { expectEqual } from '../support/equal.js'
import { propertyRuns } from '../support/seeds.js'
import { MODES, setUp } from '../support/world.js'

class Thrown extends Error {}

const action = fc.record({
  kind: fc.constantFrom('throw', 'remove', 'spawn', 'reparent', 'rawParent', 'move', 'update'),
  a: fc.nat(20),
  b: fc.nat(20),
})
const frames = fc.array(
  fc.record({ edits: fc.array(action, { maxLength: 6 }), reactions: fc.array(action, { maxLength: 6 }) }),
  { maxLength: 8 },
)

/** Each entity moves 1 along x or more, so its world x is the sum up its parents. */
function expectSettled({ world, position, Translation, Parent, PreviousParent, Child }) {
  const parentOf = (eid) => (hasComponent(world, eid, Parent) ? Parent.value[eid] : 0)
  const eids = getAllEntities(world)
  for (const eid of eids) {
    expectEqual(hasComponent(world, eid, PreviousParent) ? PreviousParent.value[eid] : 0, parentOf(eid))
    expectEqual(
      hasComponent(world, eid, Child),
      eids.some((other) => parentOf(other) === eid),
    )
    const path = []
    for (let above = eid; above && path.length <= eids.length; above = parentOf(above)) path.push(above)
    if (path.length <= eids.length)
      expectEqual(
        position(eid)[0],
        path.reduce((sum, above) => sum + Translation.x[above], 0),
      )
  }
}

describe.each(MODES)('$backend, $changeDetection', (options) => {
  test('one update settles everything, whatever the callbacks do', () => {
    fc.assert(
      fc.property(frames, (steps) => {
        let reactions = []
        let isReacting = false
        function react(subject) {
          // Not to its own edits: an error thrown inside removeEntity would break bitECS itself.
          if (isReacting || reactions.length === 0) return
          isReacting = true
          try {
            act(reactions.shift(), subject)
          } finally {
            isReacting = false
          }
        }
        const scene = setUp({ ...options, onWarning: () => react() })
        const { world, spawn, write } = scene
        for (let count = 0; count < 6; count++) spawn({ position: [1, 0, 0], parent: count >> 1 || null })

        function act({ kind, a, b }, subject) {
          const eids = getAllEntities(world)
          const [first, second] = [a, b].map((index) => eids[index % eids.length])
          if (kind === 'throw') throw new Thrown()
          if (kind === 'remove' && eids.length > 2) {
            // A raw write must have been seen before its target's id is recycled.
            for (const eid of eids) getParent(world, eid)
            removeEntity(world, first)
          }
          // bitECS garbles an id that is recycled while it is adding to it.
          if (kind === 'spawn' && (subject === undefined || eids.includes(subject)))
            spawn({ position: [2, 0, 0], parent: first })
          if (kind === 'reparent') setParent(world, first, second)
          if (kind === 'rawParent' && getParent(world, first)) write(scene.Parent.value, first, second)
          if (kind === 'move') write(scene.Translation.x, first, b)
          if (kind === 'update') scene.update()
        }
        const tolerating = (work) => {
          try {
            work()
          } catch (error) {
            if (!(error instanceof Thrown || error instanceof TransformError)) throw error
          }
        }
        const hooks = [
          onAdd(scene.Child),
          onAdd(scene.PreviousParent),
          onRemove(scene.Child),
          onRemove(scene.Parent),
          onRemove(scene.LocalToParent),
        ]
        for (const hook of hooks) observe(world, hook, react)

        for (const step of steps) {
          for (const edit of step.edits) tolerating(() => act(edit))
          reactions = [...step.reactions]
          tolerating(scene.update)
          reactions = []
          expectSettled(scene)
        }
      }),
      propertyRuns(60),
    )
  })

  test("an observer's error reaches the caller, after the update is whole", () => {
    const scene = setUp(options)
    const child = scene.spawn({ position: [1, 0, 0], parent: scene.spawn({ position: [1, 0, 0] }) })
    observe(scene.world, onAdd(scene.Child), () => {
      throw new Thrown()
    })
    expect(scene.update).toThrow(Thrown)
    expect(scene.position(child)[0]).toBe(2)
  })

  test('an observer may remove the very entity, or find an orphan a new parent', () => {
    const scene = setUp(options)
    const { world, spawn, update } = scene
    const [doomed, refuge] = [spawn(), spawn({ position: [5, 0, 0] })]
    const child = spawn({ parent: doomed })
    observe(world, onAdd(scene.Child), (eid) => void (eid === doomed && removeEntity(world, eid)))
    observe(world, onRemove(scene.Parent), (eid) => setParent(world, eid, refuge))
    update()
    expect([getChildren(world, refuge), scene.position(child)]).toEqual([[child], [5, 0, 0]])
  })

  test('an observer that fights the parent system gets an error, not a hang', () => {
    const { world, spawn, update, Child } = setUp(options)
    addComponent(world, spawn(), Child)
    observe(world, onRemove(Child), (eid) => void addComponent(world, eid, Child))
    expect(update).toThrow(/Callbacks keep editing entity 1/)
  })
})
