// The world that the inspector shows, and the names of its entities.
import { createWorld, type EntityId, type World } from 'bitecs'
import { getChildren, getParent, registerTransforms, type TransformComponents } from 'bitecs-transforms'
import { addAnimator, getMorphWeights, type Clip } from 'bitecs-transforms/animation'
import { getLinkedEntity } from 'bitecs-transforms/three'
import { convertMaya, type MayaNode } from 'bitecs-transforms/maya'
import { linkThree } from 'bitecs-transforms/three'
import { Group, type Mesh } from 'three'
import type { Source } from './sources.js'

/** Every node gets its own objects and a row in the tree, which is fit for a small scene. */
export const MAX_NODES = 2000

export interface Model {
  readonly world: World
  readonly components: TransformComponents
  readonly names: ReadonlyMap<EntityId, string>
  /** The file's own meshes, which follow the entities. */
  readonly meshes: Group
  readonly clips: readonly Clip[]
  /** The entity with the animator. */
  readonly root: EntityId
}

const finger = (name: string, side: number): MayaNode => ({
  name,
  translate: [0.45 * side, 0.75, 0],
  rotate: [0, 0, -25 * side],
  scale: [0.45, 0.9, 0.45],
})

const CRANE: MayaNode = {
  name: 'Base',
  translate: [-1.5, 0.35, 0],
  rotate: [0, 15, 0],
  children: [
    {
      name: 'Shoulder',
      translate: [0, 1.5, 0],
      rotate: [0, 0, -20],
      scale: [1.2, 1.2, 1.2],
      children: [
        {
          name: 'Elbow',
          translate: [0, 1.7, 0],
          rotate: [0, 0, -55],
          rotatePivot: [0, -0.9, 0],
          segmentScaleCompensate: true,
          children: [
            {
              name: 'Hand',
              translate: [0, 1.7, 0],
              rotate: [0, 30, -35],
              scalePivot: [0, -0.7, 0],
              children: [finger('Left finger', -1), finger('Right finger', 1)],
            },
          ],
        },
      ],
    },
    { name: 'Counterweight', translate: [-1.7, 0.3, 0], scale: [1.3, 0.8, 1.3] },
  ],
}

const CRANE_SOURCE: Source = { convert: (world) => convertMaya(world, CRANE), clips: [], objects: new Map() }

function linkObjects(world: World, entities: Map<object, EntityId>, { objects }: Source): Group {
  const meshes = new Group()
  const linked = new Set([...entities.keys()].map((node) => objects.get(node)))
  for (const [node, eid] of entities) {
    const object = objects.get(node)
    if (!object) continue
    if (!object.parent || !linked.has(object.parent)) meshes.add(object)
    linkThree(world, eid, object)
  }
  // A skinned mesh's own bounds do not follow its clips.
  meshes.traverse((object) => (object.frustumCulled = false))
  return meshes
}

/** Hands each node's morph weights to its meshes. Call it once a clip has started, which may add weights. */
export function shareMorphWeights({ world, meshes }: Model): void {
  meshes.traverse((object) => {
    const eid = getLinkedEntity(world, object) ?? (object.parent && getLinkedEntity(world, object.parent))
    const weights = eid && getMorphWeights(world, eid)
    if (weights && weights.length === (object as Mesh).morphTargetInfluences?.length)
      Object.assign(object, { morphTargetInfluences: weights })
  })
}

export function createModel(onWarning: (message: string) => void, source = CRANE_SOURCE): Model {
  const world = createWorld()
  const components = registerTransforms(world, {
    capacity: MAX_NODES,
    featureMemory: 2 ** 28,
    onWarning: ({ message }) => onWarning(message),
  })
  const entities = source.convert(world)
  const [root] = entities.values()
  if (!root) throw new Error('its scene has no nodes.')
  addAnimator(world, root, entities)
  return {
    world,
    components,
    root,
    clips: source.clips,
    meshes: linkObjects(world, entities, source),
    names: new Map([...entities].map(([{ name }, eid]) => [eid, String(name || `Entity ${eid}`)])),
  }
}

/** Every entity with its depth, each followed by its descendants. */
export function outlineOf({ world, names }: Model): Map<EntityId, number> {
  const outline = new Map<EntityId, number>()
  const eids = [...names.keys()]
  // Entities that are not linked, or are in a cycle, come after the true roots.
  for (const top of [...eids.filter((eid) => getParent(world, eid) === null), ...eids]) {
    const pending = [[top, 0]]
    for (let next = pending.pop(); next; next = pending.pop()) {
      const [eid, depth] = next
      if (outline.has(eid)) continue
      outline.set(eid, depth)
      for (const child of getChildren(world, eid).reverse()) pending.push([child, depth + 1])
    }
  }
  return outline
}
