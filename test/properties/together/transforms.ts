// The core: raw writes, the helpers that build and remove trees, prefabs, clones, and the update itself.
import {
  addComponent,
  addEntity,
  addPrefab,
  Not,
  Prefab,
  query,
  removeComponent,
  removeEntity,
  setComponent,
} from 'bitecs'
import {
  addTransform,
  cloneHierarchy,
  getChildren,
  removeHierarchy,
  setParent,
  transformSystem,
} from 'bitecs-transforms'
import { expectEqual } from '../../support/equal.js'
import { SCALES, subtreeOf, worldMatrix } from './node.js'
import { eidsOf, sorted } from './scene.js'

export function transforms(scene) {
  const { world, real, random, Marked } = scene
  const VALUES = {
    Translation: () => random.vector(),
    Rotation: () => random.quaternion(),
    Scale: () => random.scale().slice(2),
    NonUniformScale: () => random.scale(),
  }

  function write(isRaw) {
    const node = scene.pick()
    const name = random.pick(Object.keys(VALUES))
    if (!node?.values[name]) return false
    const value = VALUES[name]()
    const data = Object.fromEntries(Object.keys(real[name]).map((field, at) => [field, value[at]]))
    scene.call(isRaw ? 'write raw' : 'setComponent', [node, name, value], () => {
      if (!isRaw) return setComponent(world, node.eid, real[name], data)
      for (const field in data) real.write(real[name][field], node.eid, data[field])
    })
    scene.assign(node, name, value)
  }

  function spawn() {
    if (!scene.hasRoomFor(1)) return false
    const isPrefab = random.chance(0.15)
    const parent = (random.chance(0.7) && scene.pick((node) => isPrefab || !node.isPrefab)) || null
    const node = scene.add(isPrefab ? addPrefab(world) : addEntity(world), { isPrefab, parent })
    const scaleName = random.pick(['Scale', 'NonUniformScale', undefined])
    for (const name of ['Translation', 'Rotation', scaleName]) if (name) node.values[name] = VALUES[name]()
    const { Translation: position, Rotation: rotation, Scale, NonUniformScale } = node.values
    const values = { position, rotation, scale: Scale?.[0] ?? NonUniformScale, parent: parent?.eid }
    scene.call(isPrefab ? 'addTransform on a prefab' : 'addTransform', [node, values], () =>
      addTransform(world, node.eid, values),
    )
  }

  function reparent() {
    const [node, parent] = [scene.pick(), random.chance(0.8) ? scene.pick() : null]
    if (!node) return false
    const move = () => setParent(world, node.eid, parent?.eid ?? null)
    const fault = parent?.isPrefab && !node.isPrefab ? /prefab/ : parent?.isAtOrUnder(node) && /cycle/
    if (fault) return void scene.call('bad setParent', [node, parent], () => expect(move).toThrow(fault))
    scene.call('setParent', [node, parent], move)
    Object.assign(node, { parent, hasRawParent: false })
  }

  function writeParent() {
    const node = scene.pick(({ parent }) => parent)
    const parent = node && scene.pick((other) => !other.isAtOrUnder(node) && (node.isPrefab || !other.isPrefab))
    if (!parent) return false
    scene.call('write Parent raw', [node, parent], () => real.write(real.Parent.value, node.eid, parent.eid))
    Object.assign(node, { parent, hasRawParent: true })
  }

  function remove(name, removeIt, doomedOf) {
    const node = scene.pick()
    const doomed = node && doomedOf(node)
    if (!node || !scene.mayRemove(doomed)) return false
    // An error in bitECS's own removeEntity is not ours to survive.
    const sparesObservers = removeIt === removeEntity
    scene.call(name, doomed, () => removeIt(world, node.eid), { sparesObservers })
    scene.forget(doomed)
  }

  scene.clone = (root) => {
    const sources = root && subtreeOf(scene.nodes, root)
    if (!root || !scene.hasRoomFor(sources.length)) return false
    let eids
    const run = () => (eids = cloneHierarchy(world, root.eid))
    if (scene.features.some((feature) => feature.forbidsClone?.(sources)))
      return void scene.call('bad cloneHierarchy', sources, () => expect(run).toThrow(/is a prefab|featureMemory/), {
        sparesObservers: true,
      })
    if (scene.call('cloneHierarchy', sources, run, { takesRoom: true }) !== 'done') return
    scene.log.push(`  ...${[...eids].map((pair) => pair.join('>'))}`)
    expectEqual(sorted(eids.keys()), eidsOf(sources))
    const copies = new Map()
    for (const source of sources) {
      const { eid, values, mode, isMarked } = source
      const parent = copies.get(source.parent) ?? (source.parent?.isPrefab ? null : source.parent)
      copies.set(source, scene.add(eids.get(eid), { values: { ...values }, mode, isMarked, parent }))
    }
    scene.tell('cloned', copies)
  }

  function tag(isPrefab) {
    const root = scene.pick((node) => node.isPrefab !== isPrefab)
    if (!root) return false
    for (const node of random.chance(0.5) ? [root] : scene.nodes.filter((each) => each.isAtOrUnder(root))) {
      scene.call(isPrefab ? 'tag' : 'untag', [node], () =>
        (isPrefab ? addComponent : removeComponent)(world, node.eid, Prefab),
      )
      node.isPrefab = isPrefab
    }
  }

  function mark() {
    const node = scene.pick()
    if (!node) return false
    node.isMarked = !node.isMarked
    scene.call('mark', [node, node.isMarked], () =>
      (node.isMarked ? addComponent : removeComponent)(world, node.eid, Marked),
    )
  }

  function checkQueries() {
    const { live } = scene
    const expectQuery = (name, terms, isIn) =>
      expectEqual([name, sorted(query(world, terms))], [name, eidsOf(live.filter(isIn))])
    for (const name of ['Translation', 'Rotation', ...SCALES])
      expectQuery(name, [real[name]], ({ values }) => values[name])
    for (const name of ['Parent', 'PreviousParent', 'LocalToParent'])
      expectQuery(name, [real[name]], ({ parent }) => parent)
    expectQuery('Child', [real.Child], (node) => live.some(({ parent }) => parent === node))
    expectQuery('roots', [real.LocalToWorld, Not(real.Parent)], ({ parent }) => !parent)
    expectQuery('Marked', [Marked, real.LocalToWorld], ({ isMarked }) => isMarked)
  }

  return {
    actions: {
      spawn: [10, spawn],
      writeRaw: [8, () => write(true)],
      set: [3, () => write(false)],
      reparent: [5, reparent],
      writeParent: [3, writeParent],
      removeEntity: [3, () => remove('removeEntity', removeEntity, (node) => [node])],
      removeHierarchy: [3, () => remove('removeHierarchy', removeHierarchy, (node) => subtreeOf(scene.nodes, node))],
      clone: [4, () => scene.clone(scene.pick())],
      tag: [3, () => tag(true)],
      untag: [4, () => tag(false)],
      mark: [3, mark],
      frame: [14, () => !scene.isStepping && scene.frame()],
    },
    mustSee: ['recycled id', 'orphan of a prefab'],
    update() {
      const outcome = scene.call('transformSystem', [], () => transformSystem(world))
      for (const node of scene.live) {
        if (node.parent?.isPrefab) {
          scene.allowedWarnings.add('prefab-parent')
          scene.count('orphan of a prefab')
        }
        Object.assign(node, { parent: node.leader, hasRawParent: false })
      }
      for (const node of scene.live) node.matrix = worldMatrix(node, ({ shown, values }) => shown ?? values)
      // An update that throws leaves its warnings to the next.
      const told = real.warnings.filter(({ code }) => code === 'prefab-parent')
      if (outcome === 'done') expectEqual(told.length, Number(scene.allowedWarnings.has('prefab-parent')))
    },
    check() {
      const { live } = scene
      for (const node of live) {
        scene.expectClose(`LocalToWorld of ${node}`, real.matrix(node.eid), node.matrix)
        expectEqual(sorted(getChildren(world, node.eid)), eidsOf(live.filter(({ parent }) => parent === node)))
      }
      checkQueries()
    },
  }
}
