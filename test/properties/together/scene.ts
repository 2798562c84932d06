// A real world beside its model, and the loop that plays the features' actions on both.
import { createWorld, getAllEntities, getComponent, hasComponent } from 'bitecs'
import { TransformError } from 'bitecs-transforms'
import { expectEqual } from '../../support/equal.js'
import { expectClose, setUp } from '../../support/world.js'
import { LOCALS, Node } from './node.js'

const MAX_NODES = 16
const TOLERANCE = 1e-3

export class ObserverError extends Error {}

export const sorted = (eids) => [...eids].sort((a, b) => a - b)
export const eidsOf = (nodes) => sorted(nodes.map(({ eid }) => eid))

/**
 * A feature is a function from the scene to an object with any of these. It is called again after a release.
 *
 * - `actions`: by name, `[weight, play]`. `play` returns false if it found nothing to act on.
 * - `mustSee`: further entries that the tally must have, such as `'playClip refused'`.
 * - `animate(seconds)`, `update()`, `draw()`: its systems before, at and after the update, and the model's like.
 * - `check()`: compares after a frame.
 * - `removed(node)`, `cloned(copies)`, `restored(node)`: keep its model in step with the others' actions.
 * - `forbidsClone(sources)`: whether `cloneHierarchy` must throw, and change nothing.
 * - `released()`: compares after `releaseTransforms`. `releasing()` comes before it.
 * - `clear()`: lets go of what no entity owns, before everything is removed.
 *
 * Three lend the others a function: `scene.clone`, `scene.inStep` and `scene.addAnimator`.
 */
export class Scene {
  world = createWorld()
  Marked = {}
  nodes = []
  /** Entities that the product keeps for itself. */
  otherEids = new Set()
  freedEids = new Set()
  /** What the next `pick` gives, if it fits. */
  focus = undefined
  isStepping = false
  observersThrow = false
  /** During a call: whether an observer is to throw, and whether one has. */
  trap = undefined
  log = []

  constructor(featureList, options, random, tally) {
    Object.assign(this, { featureList, random, tally })
    this.options = { capacity: 70, jointCapacity: 256, featureMemory: random.pick([24, 48, 64]) * 1024, ...options }
    this.log.push(`registerTransforms ${JSON.stringify(this.options)}`)
    this.register()
  }

  register() {
    this.real = setUp(this.options, this.world)
    this.allowedWarnings = new Set()
    this.features = this.featureList.map((create) => create(this))
    this.actions = this.features.flatMap(({ actions }) =>
      Object.entries(actions).flatMap(([name, [weight, play]]) => Array(weight).fill({ name, play })),
    )
  }

  tell(hook, ...values) {
    for (const feature of this.features) feature[hook]?.(...values)
  }

  count(entry) {
    this.tally.set(entry, (this.tally.get(entry) ?? 0) + 1)
  }

  act() {
    const { name, play } = this.random.pick(this.actions)
    if (play() === false) return
    this.count(name)
    expectEqual(sorted(getAllEntities(this.world)), sorted([...eidsOf(this.nodes), ...this.otherEids]))
  }

  /**
   * Logs and makes one call of the product. Returns 'done', 'threw' if an observer's error came out of it, or 'refused'
   * for lack of room. The last is a failure unless the call `takesRoom`.
   */
  call(name, details, run, { takesRoom = false, sparesObservers = false } = {}) {
    const text = (_, value) => (value instanceof Node ? `${value}` : value)
    this.log.push(`${this.isStepping ? '  ' : ''}${name} ${JSON.stringify(details, text)}`)
    this.trap = { isSet: this.observersThrow && !sparesObservers, hasSprung: false }
    let outcome = 'done'
    try {
      run()
    } catch (error) {
      const isFull = error instanceof TransformError && error.code === 'capacity' && /featureMemory/.test(error.message)
      if (!(error instanceof ObserverError) && !(isFull && takesRoom)) throw error
      outcome = isFull ? 'refused' : 'threw'
      this.log.push(`  ...${outcome}`)
      this.count(`${name} ${outcome}`)
    }
    if (this.trap.hasSprung && outcome === 'done') throw new Error("An observer's error was swallowed.")
    this.trap = undefined
    return outcome
  }

  frame() {
    const seconds = this.random.between(0.05, 0.4)
    this.log.push(`frame ${seconds}`)
    this.tell('animate', seconds)
    this.tell('update')
    this.tell('draw')
    this.tell('check')
    const unexpected = this.real.warnings.filter(({ code }) => !this.allowedWarnings.has(code))
    expectEqual(unexpected, [])
  }

  // The model.

  get live() {
    return this.nodes.filter(({ isPrefab }) => !isPrefab)
  }

  pick(isFit = () => true) {
    const { focus } = this
    this.focus = undefined
    return this.nodes.includes(focus) && isFit(focus) ? focus : this.random.pick(this.nodes.filter(isFit))
  }

  hasRoomFor = (count) => this.nodes.length + count <= MAX_NODES

  add(eid, fields) {
    const node = Object.assign(new Node(eid), fields)
    this.nodes.push(node)
    if (this.freedEids.has(eid)) this.count('recycled id')
    return node
  }

  /** A raw write to Parent that no update has seen must not outlive its target: the manual's one limit. */
  mayRemove(doomed) {
    return this.nodes.every((node) => doomed.includes(node) || !node.hasRawParent || !doomed.includes(node.parent))
  }

  forget(doomed) {
    for (const node of doomed) node.isAlive = false
    this.nodes = this.nodes.filter(({ isAlive }) => isAlive)
    for (const node of this.nodes) if (doomed.includes(node.parent)) node.parent = null
    for (const node of doomed) this.tell('removed', node)
    for (const { eid } of doomed) this.freedEids.add(eid)
  }

  /** Outside a fixed step, a write is a teleport. */
  assign(node, component, value) {
    node.values[component] = value
    if (!this.isStepping) delete node.before[component]
  }

  // The real world.

  /** The entity's true local values, by component. */
  readValues({ eid }) {
    const { world, real } = this
    const present = LOCALS.filter((name) => hasComponent(world, eid, real[name]))
    const listOf = (data) => (data.elements ? [...data.elements] : Object.values(data))
    return Object.fromEntries(present.map((name) => [name, listOf(getComponent(world, eid, real[name]))]))
  }

  expectClose(what, actual, wanted) {
    try {
      expectClose(actual, wanted, TOLERANCE)
    } catch (cause) {
      throw new Error(`${what} is ${[...actual]}, and should be ${wanted}`, { cause })
    }
  }
}
