// Edits that must cost what they touch. Each is set up for a size, and then timed.

import {
  addComponent,
  addEntity,
  createRelation,
  createWorld,
  Not,
  Prefab,
  removeEntity,
  type EntityId,
  type World,
} from 'bitecs'
import {
  addTransform,
  bridgeRelation,
  cloneHierarchy,
  getChangedEntities,
  queryWriteGroup,
  registerTransforms,
  removeHierarchy,
  setParent,
  transformSystem,
} from 'bitecs-transforms'
import { addSkin, removeSkin } from 'bitecs-transforms/skinning'
import { createScene, poseAt, TREE_SIZE } from './scenes.js'
import { createOurs } from './subjects/ours.js'
import { elapsed, median } from './timing.js'

type Edit = (size: number) => () => void

const ROUNDS = 5
const CALLS = 2000

/** Under `'auto'`, a frame and a `removeHierarchy` both compare arrays, which would hide the cost that is looked for. */
function createTransformWorld(size: number): World {
  const world = createWorld()
  registerTransforms(world, { capacity: 2 * size + 200, changeDetection: 'manual' })
  return world
}

function spawn(world: World, parent?: EntityId): EntityId {
  const eid = addEntity(world)
  addTransform(world, eid, { parent })
  return eid
}

const repeat = (count: number, work: (index: number) => unknown) => (): void => {
  for (let index = 0; index < count; index++) work(index)
}

function spawnBare(world: World, components: object[], size: number): EntityId[] {
  return Array.from({ length: size }, () => addEntity(world, ...components))
}

const eightComponents = (): object[] => Array.from({ length: 8 }, () => ({}))

/** Ten entities for each, with a skin of ten joints on the first. */
function spawnSkinned(world: World, count: number): EntityId[] {
  return Array.from({ length: count }, () => {
    const root = spawn(world)
    addSkin(world, root, { joints: [root, ...Array.from({ length: 9 }, () => spawn(world, root))] })
    return root
  })
}

/** Leaves under 100 parents, by a relation. */
function createRelated(size: number, isBridged: boolean): [World, EntityId[]] {
  const world = createTransformWorld(size)
  const ChildOf = createRelation()
  if (isBridged) bridgeRelation(world, ChildOf)
  const parents = Array.from({ length: 100 }, () => spawn(world))
  const leaves = Array.from({ length: size }, () => spawn(world))
  leaves.forEach((leaf, index) => addComponent(world, leaf, ChildOf(parents[index % 100])))
  return [transformSystem(world), leaves]
}

/** Those that say "all" grow with the size. The others do the same work at any size. */
export const EDITS = {
  'removeHierarchy on all trees of 50'(size) {
    const { world, eids, update } = createOurs(createScene('crowd', size))
    update()
    return () => (repeat(size / TREE_SIZE, (tree) => removeHierarchy(world, eids[tree * TREE_SIZE]))(), update())
  },
  'bitECS alone: removing all'(size) {
    const world = createWorld()
    const eids = spawnBare(world, eightComponents(), size)
    return repeat(size, (index) => removeEntity(world, eids[index]))
  },
  'Cloning all from a prefab of 50'(size) {
    const { world, eids } = createOurs(createScene('crowd', TREE_SIZE), { capacity: size + TREE_SIZE })
    for (const eid of eids) addComponent(world, eid, Prefab)
    return repeat(size / TREE_SIZE, () => cloneHierarchy(world, eids[0]))
  },
  'bitECS alone: adding all'(size) {
    return () => void spawnBare(createWorld(), eightComponents(), size)
  },
  'Chaining all, two at a time, with setParent'(size) {
    const world = createTransformWorld(size)
    const tops = Array.from({ length: size / 2 }, () => spawn(world))
    const tips = tops.map((top) => spawn(world, top))
    return repeat(tops.length - 1, (index) => setParent(world, tops[index + 1], tips[index]))
  },
  'removeSkin on all odd skins, descending'(size) {
    const world = createTransformWorld(size)
    const roots = spawnSkinned(world, size / 10)
    return repeat(roots.length / 2, (index) => removeSkin(world, roots[roots.length - 1 - 2 * index]))
  },
  'queryWriteGroup with Not, once for all'(size) {
    const world = createTransformWorld(1)
    const [Spin, Frozen] = eightComponents()
    return repeat(size, () => queryWriteGroup(world, { write: [Spin], read: [Not(Frozen)] }))
  },
  'Respawning a skinned character, 2,000 times'(size) {
    const world = createTransformWorld(size)
    let [root] = spawnSkinned(world, size / 10)
    return repeat(CALLS, () => (removeHierarchy(world, root), ([root] = spawnSkinned(world, 1))))
  },
  'removeHierarchy on 20 leaves under a bridge'(size) {
    const [world, leaves] = createRelated(size, true)
    return repeat(20, (index) => removeHierarchy(world, leaves[index]))
  },
  'With no bridge: removeEntity on those 20'(size) {
    const [world, leaves] = createRelated(size, false)
    return repeat(20, (index) => removeEntity(world, leaves[index]))
  },
  '2,000 idle frames under a bridge'(size) {
    const [world] = createRelated(size, true)
    return repeat(CALLS, () => transformSystem(world))
  },
  '2,000 frames with 10 survivors'(size) {
    const { world, eids, update, move } = createOurs(createScene('flat', size))
    update()
    for (const [node, eid] of eids.entries()) if (node % (size / 10) !== 0) removeEntity(world, eid)
    const survivors = Int32Array.from({ length: 10 }, (_, index) => (index * size) / 10)
    update()
    return repeat(CALLS, (frame) => (move(survivors, poseAt(frame)), update(), getChangedEntities(world)))
  },
} satisfies Record<string, Edit>

export type EditName = keyof typeof EDITS

/** Median milliseconds at each size. */
export function measureEdit(name: EditName, sizes: number[]): number[] {
  return sizes.map((size) =>
    median(
      Array.from({ length: ROUNDS }, () => {
        const edit = EDITS[name](size)
        gc!()
        return elapsed(edit)
      }),
    ),
  )
}
