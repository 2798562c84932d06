// Plays random edits on a real world and on the reference, and compares them after every frame.
import {
  addComponent,
  addEntity,
  addPrefab,
  createRelation,
  entityExists,
  getRelationTargets,
  hasComponent,
  observe,
  onAdd,
  onRemove,
  pipe,
  Prefab,
  removeComponent,
  removeEntity,
  setComponent,
} from 'bitecs'
import * as transforms from 'bitecs-transforms'
import { setInheritance } from 'bitecs-transforms/inheritance'
import { addInterpolation, interpolationSystem, runFixedStep } from 'bitecs-transforms/motion'
import fc from 'fast-check'
import { IDENTITY, inverse, product, rotation, scaling, translation } from '../../conformance/matrices.js'
import { ReferenceWorld, SYSTEMS } from '../../conformance/reference.js'
import { inherit, INHERITANCE_MODES, isWellDefined } from '../support/inheritance.js'
import { expectEqual } from '../support/equal.js'
import { propertyRuns } from '../support/seeds.js'
import { createRandom, expectClose, MODES, setUp } from '../support/world.js'

const MAX_ENTITIES = 11
const DATA = [...new Set(Object.values(SYSTEMS).flatMap(({ output, factors }) => [output, ...factors.flat()]))].filter(
  (name) => name !== 'Parent',
)
const COMMON = [
  'Translation',
  'Rotation',
  'Scale',
  'NonUniformScale',
  'LocalToWorld',
  'LocalToParent',
  'ParentScaleInverse',
  'CompositeScale',
  'CompositeRotation',
]
const GROUPS = {
  World: ['LocalToWorld'],
  Local: ['LocalToWorld', 'LocalToParent'],
  Turn: ['Rotation'],
  Composite: ['CompositeScale'],
}
const TEN_SYSTEMS = pipe(...['parent', ...Object.keys(SYSTEMS)].map((name) => transforms[`${name}System`]))

const isMatrix = (name) => /^(Local|World|Composite|ParentScale)/.test(name)

function valueFor(name, seed, special) {
  const random = createRandom(seed * 7919 + 1)
  random.vector()
  let value = name === 'NonUniformScale' ? random.scale() : name === 'Scale' ? random.scale().slice(2) : random.vector()
  if (name === 'Rotation' || name === 'PostRotation') value = random.quaternion()
  if (isMatrix(name)) value = [...product(translation(value), scaling(random.scale()), rotation(random.quaternion()))]
  if (special !== null && !isMatrix(name)) value[seed % value.length] = special
  return value.map(Math.fround)
}

class ReferenceWithModes extends ReferenceWorld {
  modes = new Map()

  evaluate(name, entity, inputs) {
    const mode = this.modes.get(entity) ?? 'all'
    if (name !== 'localToParent' || mode === 'all') return super.evaluate(name, entity, inputs)
    const [parent, local] = [this.get(this.linkedParent(entity), 'LocalToWorld'), this.get(entity, 'LocalToParent')]
    if (mode.startsWith('no-') && !isWellDefined(parent)) this.isIllDefined = true
    return inherit(mode, parent, local)
  }
}

class Pair {
  reference = new ReferenceWithModes()

  eids = new Map()
  names = 0
  gainedWorldMatrix = new Set()
  lastWorldMatrices = new Map()
  /** By name: the target of its bridged relation. */
  related = new Map()
  /** By name: the id that a raw write has put in its Parent since the last frame. */
  rawParents = new Map()
  /** Those whose change of parent since the last frame takes effect only once something looks at it. */
  lazilyMoved = new Set()
  /** By name: when a helper or `set` attached it. */
  attachedAt = new Map()
  lastSetParentScale = new Map()
  lastParentScales = new Map()
  rawZeros = new Set()
  clock = 0
  prefabs = []
  /** By name, for those that were tagged Prefab: the id, and the parent that it keeps. */
  retired = new Map()
  ChildOf = createRelation({ exclusive: true })

  constructor(options, { fillers, tenSystems, observes }) {
    // Our ids straddle a bitset word and end at the capacity. Many fillers make the update follow links, not sweep.
    this.real = setUp({ ...options, capacity: fillers + 1 + MAX_ENTITIES })
    for (let filler = 1; filler <= fillers; filler++) this.real.spawn({ parent: filler > 1 ? 1 : null })
    this.bystander = this.real.spawn()
    this.real.update()
    transforms.bridgeRelation(this.real.world, this.ChildOf)
    if (observes) this.observeEverything()
    this.components = { ...this.real.components, World: {}, Local: {}, Turn: {}, Composite: {} }
    this.system = tenSystems ? TEN_SYSTEMS : transforms.transformSystem
  }

  pick = (index) => [...this.eids.keys()][index % this.eids.size]
  nameOf = (eid) => [...this.eids].find(([, known]) => known === eid)?.[0]
  parentOf = (name) => (this.eids.has(name) ? this.reference.get(name, 'Parent')?.[0] : this.retired.get(name)?.parent)

  /** Each observer reads its entity through the helpers, and edits another with them. */
  observeEverything() {
    const { world, components, LocalToWorld } = this.real
    const react = (eid) => {
      if (eid === this.bystander) return
      const parent = transforms.getParent(world, eid)
      transforms.getChildren(world, eid)
      const isPlaced = hasComponent(world, eid, LocalToWorld)
      const view = { parent, matrix: isPlaced && [...transforms.computeLocalToWorld(world, eid)] }
      if (this.dying?.eid === eid) this.dying.views.push(view)
      transforms.lookAt(world, this.bystander, [1, 2, 3])
      transforms.setWorldPosition(world, this.bystander, [0, 0, 0])
    }
    for (const component of Object.values(components))
      for (const hook of [onAdd, onRemove]) observe(world, hook(component), react)
    this.observes = true
  }

  isRelated = (name) => this.related.has(name) || [...this.related.values()].includes(name)
  has = (name, ...components) => components.every((component) => this.reference.get(name, component))

  /** The one documented limit: a raw write that no update has seen cannot outlive its target's id. */
  hasRoomFor(count) {
    const { world } = this.real
    const recyclesRawTarget = [...this.rawParents.values()].some((eid) => eid && !entityExists(world, eid))
    return !recyclesRawTarget && this.eids.size + this.prefabs.length + count <= MAX_ENTITIES
  }

  spawn({ entity, seed }) {
    if (!this.hasRoomFor(1)) return
    const parent = seed % 4 > 0 && this.pick(entity)
    const name = `e${this.names++}`
    this.eids.set(name, addEntity(this.real.world))
    const index = this.eids.size - 1
    for (const component of ['LocalToWorld', 'Translation', 'Rotation', 'NonUniformScale'].slice(0, 1 + (seed % 5))) {
      this.set({ entity: index, component, seed: seed + component.length, special: null })
    }
    if (parent) this.link({ entity: index, other: entity % index, raw: seed % 3 === 0 })
  }

  destroy({ entity }) {
    const name = this.pick(entity)
    const { world } = this.real
    const eid = this.eids.get(name)
    const before = this.observes && {
      parent: transforms.getParent(world, eid),
      matrix: this.has(name, 'LocalToWorld') && [...transforms.computeLocalToWorld(world, eid)],
    }
    this.dying = { eid, views: [] }
    removeEntity(world, eid)
    for (const view of this.dying.views) expectEqual(view, before)
    this.dying = undefined
    this.forget(name)
  }

  forget(name) {
    this.reference.destroy(name)
    this.eids.delete(name)
    for (const [subject, target] of this.related) if (subject === name || target === name) this.related.delete(subject)
  }

  /** To the systems, one that becomes a prefab is gone. Its live children stay under it until the next update. */
  retire({ entity }) {
    const name = this.pick(entity)
    if (this.isRelated(name)) return
    addComponent(this.real.world, this.eids.get(name), Prefab)
    this.prefabs.push(this.eids.get(name))
    this.retired.set(name, { eid: this.eids.get(name), parent: this.parentOf(name) })
    this.forget(name)
  }

  dropPrefab({ entity }) {
    if (this.prefabs.length === 0) return
    const [dropped] = this.prefabs.splice(entity % this.prefabs.length, 1)
    removeEntity(this.real.world, dropped)
    for (const [name, { eid }] of this.retired) if (eid === dropped) this.retired.delete(name)
  }

  /** Makes a prefab of two, on whatever ids come up, and clones it. */
  instantiate({ seed }) {
    if (!this.hasRoomFor(4)) return
    const { world } = this.real
    const prefabs = [addPrefab(world), addPrefab(world)]
    const positions = [valueFor('Translation', seed, null), valueFor('Translation', seed + 1, null)]
    transforms.addTransform(world, prefabs[0], { position: positions[0] })
    transforms.addTransform(world, prefabs[1], { position: positions[1], parent: prefabs[0] })
    this.prefabs.push(...prefabs)
    const clones = [...transforms.cloneHierarchy(world, prefabs[0]).values()]
    expect(clones).toHaveLength(2)
    const names = clones.map((eid, index) => {
      const name = `e${this.names++}`
      this.eids.set(name, eid)
      this.gainedWorldMatrix.add(name)
      this.reference.set(name, 'Translation', positions[index])
      this.reference.set(name, 'Rotation', [0, 0, 0, 1])
      this.reference.set(name, 'LocalToWorld', IDENTITY)
      return name
    })
    this.noteParent(names[1], names[0], false)
  }

  /** Through `setParent`, or through the bridged relation. */
  reparent({ entity, other, bridged }) {
    const { world } = this.real
    const [name, parent] = [this.pick(entity), this.pick(other)]
    const [eid, parentEid] = [this.eids.get(name), this.eids.get(parent)]
    if (!this.has(name, 'Translation', 'LocalToWorld') || !this.has(parent, 'LocalToWorld')) return
    const path = [parent]
    while (path.length <= MAX_ENTITIES && path.at(-1)) path.push(this.parentOf(path.at(-1)))
    if (path.includes(name)) return expect(() => transforms.setParent(world, eid, parentEid)).toThrow(/cycle/)
    // The bridge adds it only when it next looks, and a write group may keep the systems from filling it in.
    this.add({ entity, component: 'LocalToParent' })
    if (bridged) addComponent(world, eid, this.ChildOf(parentEid))
    else transforms.setParent(world, eid, parentEid)
    if (bridged || this.related.has(name)) this.related.set(name, parent)
    expectEqual(getRelationTargets(world, eid, this.ChildOf), this.related.has(name) ? [parentEid] : [])
    this.noteParent(name, parent, bridged)
  }

  noteParent(name, parent, isLazy) {
    if (isLazy) this.lazilyMoved.add(name)
    if (this.lazilyMoved.has(name)) this.attachedAt.delete(name)
    else if (this.reference.get(name, 'Parent')?.[0] !== parent) this.attachedAt.set(name, this.clock++)
    if (!this.has(name, 'LocalToParent')) this.reference.set(name, 'LocalToParent', IDENTITY)
    this.reference.set(name, 'Parent', parent ? [parent] : [])
  }

  add({ entity, component }) {
    const name = this.pick(entity)
    if (!addComponent(this.real.world, this.eids.get(name), this.components[component])) return
    const vector = component === 'NonUniformScale' ? [1, 1, 1] : component === 'Scale' ? [1] : [0, 0, 0]
    const identity = isMatrix(component) ? IDENTITY : component.endsWith('Rotation') ? [0, 0, 0, 1] : vector
    this.reference.set(name, component, component in GROUPS || component === 'Parent' ? [] : identity)
    if (component === 'LocalToWorld') this.gainedWorldMatrix.add(name)
  }

  remove({ entity, component }) {
    // The bridge would put these back.
    if (this.isRelated(this.pick(entity)) && /^(Parent|LocalTo.*|Translation)$/.test(component)) return
    removeComponent(this.real.world, this.eids.get(this.pick(entity)), this.components[component])
    this.reference.remove(this.pick(entity), component)
  }

  set({ entity, component, seed, special, raw }) {
    this.add({ entity, component })
    const name = this.pick(entity)
    const eid = this.eids.get(name)
    const store = this.components[component]
    const value = valueFor(component, seed, special)
    if (isMatrix(component)) {
      // Writing a matrix that a system owns is a user error.
      if (
        Object.entries(SYSTEMS).some(
          ([system, { output }]) => output === component && this.reference.inputsOf(system, name).length > 0,
        )
      )
        return
      if (component === 'ParentScaleInverse') this.lastSetParentScale.set(name, value)
      if (raw) this.real.write(store.elements, eid, value)
      else setComponent(this.real.world, eid, store, { elements: value })
    } else if (raw) {
      Object.values(store).forEach((field, index) => this.real.write(field, eid, value[index]))
    } else {
      setComponent(
        this.real.world,
        eid,
        store,
        Object.fromEntries(Object.keys(store).map((field, index) => [field, value[index]])),
      )
    }
    this.reference.set(name, component, value)
  }

  link({ entity, other, raw }) {
    const { world, Parent } = this.real
    const name = this.pick(entity)
    const eid = this.eids.get(name)
    const parent = other === null ? undefined : this.pick(other)
    const value = this.eids.get(parent) ?? 0
    this.add({ entity, component: 'LocalToParent' })
    this.add({ entity, component: 'Parent' })
    if (raw) this.real.write(Parent.value, eid, value)
    else setComponent(world, eid, Parent, { value })
    if (raw) this.rawParents.set(name, value)
    if (raw && !value) this.rawZeros.add(name)
    // A bridged relation is the truth, so the write is undone.
    this.noteParent(name, this.related.get(name) ?? parent, raw || this.related.has(name))
  }

  /** Leaving a parent resets ParentScaleInverse once the move is seen, which may be before or after a write to it. */
  adoptEitherParentScale(name, before) {
    const actual = this.real.matrix(this.eids.get(name), this.components.ParentScaleInverse)
    const allowed = [IDENTITY, before, this.lastSetParentScale.get(name)].filter(Boolean)
    const isActual = (value) => value.every((number, at) => Math.abs(number - actual[at]) < 1e-3 || isNaN(actual[at]))
    const match = allowed.find(isActual)
    if (match) this.reference.set(name, 'ParentScaleInverse', match)
  }

  inherit({ entity, mode }) {
    setInheritance(this.real.world, this.eids.get(this.pick(entity)), mode)
    this.reference.modes.set(this.pick(entity), mode)
  }

  /** A fixed step that moves one entity. The next frame shows it between the two, and then puts its true value back. */
  step({ entity, seed, predicts }) {
    const { world } = this.real
    const name = this.pick(entity)
    const before = this.reference.get(name, 'Translation')
    if (!before?.every(Number.isFinite)) return
    this.frame({ predicts })
    addInterpolation(world, this.eids.get(name))
    runFixedStep(world, () => this.set({ entity, component: 'Translation', seed, special: null, raw: predicts }))
    const after = this.reference.get(name, 'Translation')
    interpolationSystem(world, 0.25)
    this.reference.set(
      name,
      'Translation',
      before.map((value, axis) => value + (after[axis] - value) / 4),
    )
    this.frame({ predicts })
    runFixedStep(world, () => {})
    this.reference.set(name, 'Translation', after)
  }

  join({ component }) {
    for (const target of GROUPS[component]) {
      transforms.addToWriteGroup(this.real.world, this.components[component], this.components[target])
      this.reference.joinWriteGroup(component, target)
    }
  }

  frame({ predicts }) {
    const { world, matrix } = this.real
    const placed = [...this.eids].filter(([name]) => this.reference.get(name, 'LocalToWorld'))
    const predictions = predicts ? placed.map(([, eid]) => transforms.computeLocalToWorld(world, eid)) : []
    this.system(world)
    for (const name of this.lazilyMoved)
      if (this.has(name, 'ParentScaleInverse')) this.adoptEitherParentScale(name, this.lastParentScales.get(name))
    this.reference.update()
    fc.pre(!this.reference.isIllDefined)

    for (const [name, eid] of this.eids) this.compareEntity(name, eid)
    predictions.forEach((prediction, index) => this.compareNumbers(placed[index][0], 'LocalToWorld', [...prediction]))
    const differs = (a, b) => a.some((value, index) => value !== b[index] && !Object.is(value, b[index]))
    const changed = placed.filter(
      ([name, eid]) => this.gainedWorldMatrix.has(name) || differs(matrix(eid), this.lastWorldMatrices.get(name)),
    )
    // After a raw 0 in Parent, the old matrix may be gone before it can be compared, so it counts as changed.
    const listed = transforms.getChangedEntities(world).filter((eid) => eid !== this.bystander)
    const unsure = placed.filter(([name, eid]) => this.rawZeros.has(name) && listed.includes(eid))
    expectEqual(
      listed,
      [...new Set([...changed, ...unsure].map(([, eid]) => eid))].sort((a, b) => a - b),
    )
    for (const list of [this.gainedWorldMatrix, this.rawParents, this.rawZeros, this.lazilyMoved]) list.clear()
    this.lastParentScales = new Map(
      [...this.eids].map(([name]) => [name, this.reference.get(name, 'ParentScaleInverse')]),
    )
    this.lastWorldMatrices = new Map(placed.map(([name, eid]) => [name, matrix(eid)]))
  }

  compareEntity(name, eid) {
    const { world, matrix, PreviousParent } = this.real
    const present = Object.keys(this.components).filter((component) =>
      hasComponent(world, eid, this.components[component]),
    )
    expectEqual([name, ...present.sort()], [name, ...[...this.reference.entities.get(name).keys()].sort()])
    expectEqual(
      transforms.getChildren(world, eid).map(this.nameOf).sort(),
      [...(this.reference.get(name, 'Child') ?? [])].sort(),
    )
    const times = transforms.getChildren(world, eid).flatMap((child) => this.attachedAt.get(this.nameOf(child)) ?? [])
    expectEqual(
      times,
      [...times].sort((a, b) => a - b),
    )
    if (present.includes('PreviousParent'))
      expectEqual([this.nameOf(PreviousParent.value[eid])], this.reference.get(name, 'PreviousParent'))
    for (const component of present.filter((each) => DATA.includes(each))) {
      const store = this.components[component]
      const actual = isMatrix(component) ? matrix(eid, store) : Object.values(store).map((field) => field[eid])
      if (component === 'WorldToLocal' && present.includes('LocalToWorld'))
        this.compareInverse(name, actual, matrix(eid))
      else this.compareNumbers(name, component, actual)
    }
  }

  compareNumbers(name, component, actual) {
    const wanted = this.reference.get(name, component)
    expectEqual([name, component, actual.every(Number.isFinite)], [name, component, wanted.every(Number.isFinite)])
    if (wanted.every(Number.isFinite)) expectClose(actual, wanted, 5e-4)
  }

  /** Rounding is magnified without bound near a singular matrix, so there only finiteness is asked for. */
  compareInverse(name, actual, worldMatrix) {
    expectEqual(actual.every(Number.isFinite), true)
    const wanted = inverse(worldMatrix)
    if (Math.max(...wanted.map(Math.abs)) * Math.max(...worldMatrix.map(Math.abs)) < 1000)
      expectClose(actual, wanted, 5e-4)
    this.reference.set(name, 'WorldToLocal', actual)
  }
}

const entity = fc.nat(MAX_ENTITIES)
const seed = fc.nat(9999)
const raw = fc.boolean()
const data = fc.oneof(fc.constantFrom(...COMMON), fc.constantFrom(...DATA))
const tag = fc.constantFrom(...Object.keys(GROUPS))
const special = fc.oneof({ weight: 12, arbitrary: fc.constant(null) }, fc.constantFrom(0, -1, NaN, Infinity, -Infinity))
const edit = (weight, op, fields) => ({ weight, arbitrary: fc.record({ op: fc.constant(op), ...fields }) })
const edits = fc.array(
  fc.oneof(
    edit(5, 'spawn', { entity, seed }),
    edit(2, 'destroy', { entity }),
    edit(4, 'add', { entity, component: fc.oneof(data, tag, fc.constant('WorldToLocal')) }),
    edit(4, 'remove', { entity, component: fc.oneof(data, data, tag, fc.constant('Parent')) }),
    edit(10, 'set', { entity, component: data, seed, special, raw }),
    edit(4, 'link', { entity, other: fc.option(entity), raw }),
    edit(4, 'reparent', { entity, other: entity, bridged: fc.boolean() }),
    edit(1, 'instantiate', { seed }),
    edit(1, 'retire', { entity }),
    edit(2, 'dropPrefab', { entity }),
    edit(2, 'inherit', { entity, mode: fc.constantFrom(...INHERITANCE_MODES) }),
    edit(2, 'step', { entity, seed, predicts: fc.boolean() }),
    edit(1, 'join', { component: tag }),
    edit(6, 'frame', { predicts: fc.boolean() }),
  ),
  { maxLength: 150, size: 'max' },
)
const layout = fc.record({
  fillers: fc.constantFrom(0, 27, 27, 27, 1020),
  tenSystems: fc.boolean(),
  observes: fc.boolean(),
})

test.each(MODES)('any sequence of edits gives what the reference does: $backend, $changeDetection', (options) => {
  fc.assert(
    fc.property(layout, edits, (shape, steps) => {
      const pair = new Pair(options, shape)
      for (const step of steps) if (pair.eids.size > 0 || step.op === 'spawn') pair[step.op](step)
      pair.frame({ predicts: false })
    }),
    propertyRuns(40),
  )
})
