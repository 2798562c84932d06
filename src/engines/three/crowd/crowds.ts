import { addComponent, Prefab, type EntityId, type World } from 'bitecs'
import type { AnimationClip, Object3D } from 'three'
import { convert } from '../../../conversion/convert.js'
import type { Source } from '../../../conversion/source.js'
import { removeAll, spawnAllOrNone } from '../../../ecs/lifetimes.js'
import { show, TransformError, warn } from '../../../errors/errors.js'
import { addAnimator } from '../../../features/animation/animation.js'
import type { Clip } from '../../../features/animation/clip.js'
import { setBounds } from '../../../features/culling/culling.js'
import { addTransform, type TransformValues } from '../../../hierarchy/add-transform.js'
import { cloneHierarchy } from '../../../hierarchy/clone.js'
import { currentStateOf } from '../../../hierarchy/helper-call.js'
import { knownSubtreeOf } from '../../../hierarchy/known-subtree.js'
import { readThreeClips } from '../clips.js'
import { THREE } from '../convert.js'
import type { Shading } from './batch.js'
import { CrowdState } from './crowd-state.js'
import { ModelLayout } from './model.js'
import { findReach } from './reach.js'
import { crowdsOf } from './registry.js'

/** What three.js's loaders give. */
export interface CrowdModel {
  readonly scene: Object3D
  readonly animations?: readonly AnimationClip[]
}

/** Any number of copies of one model. */
export interface Crowd {
  /** Add it to your scene. Its children draw the members, wherever it is. */
  readonly object: Object3D
  /** The model's animations, for `playClip`. */
  readonly clips: readonly Clip[]
}

const ORIGIN = [0, 0, 0] as const

export function stateOfCrowd(world: World, crowd: Crowd): CrowdState {
  const state = crowdsOf(world).crowds.find(({ object }) => object === crowd?.object)
  if (state) return state
  throw new TransformError(
    'bad-crowd',
    'This crowd was disposed of, or is of another world. Pass one from createCrowd.',
  )
}

export function buildCrowd(world: World, model: CrowdModel, shading: Shading): Crowd {
  const state = currentStateOf(world)
  if (!model?.scene?.isObject3D) {
    throw new TransformError(
      'bad-value',
      `Pass createCrowd { scene, animations }, with an Object3D as scene, not ${show(model?.scene)}.`,
    )
  }
  const clips = readThreeClips(model.animations ?? [])
  const registry = crowdsOf(world)
  return spawnAllOrNone(state.entities, 1, ([root]) => {
    addComponent(world, root, Prefab)
    addTransform(world, root)
    // The model's own place in a scene is no part of it.
    const entities = convert<Object3D>(
      world,
      model.scene,
      { ...THREE, parent: undefined } as Source<Object3D>,
      { parent: root },
      true,
    )
    let crowd: CrowdState | undefined
    try {
      const layout = new ModelLayout([...entities.keys()])
      addAnimator(world, root, entities)
      setBounds(world, root, ORIGIN, findReach(layout, clips))
      crowd = registry.arena.root.build((owner) => new CrowdState(registry, owner, layout, shading, root))
      registry.crowds.push(crowd)
      registry.addMember(crowd, root, [...entities.values()])
      for (const { name, type } of layout.undrawn) {
        warn(state.settings, 'not-drawn', `A crowd does not draw ${show(name)} (${type}). Make plain meshes of it.`)
      }
      return { object: crowd.object, clips }
    } catch (error) {
      if (crowd) registry.dropCrowd(crowd)
      removeAll(state.entities, [...entities.values()])
      throw error
    }
  })
}

/** The member's own nodes go with it, whichever of them are tagged Prefab. Returns the observers' errors. */
function removeMember(world: World, root: EntityId): unknown[] {
  const state = currentStateOf(world)
  const { memberOf } = crowdsOf(world)
  const isOwn = (eid: EntityId): boolean => memberOf[eid]?.root === root
  return isOwn(root) ? removeAll(state.entities, knownSubtreeOf(state, root, isOwn)) : []
}

/** Makes a member: an entity with an animator and bounds, and under it one entity for each of the model's nodes. */
export function spawnMember(world: World, crowd: Crowd, values: TransformValues = {}): EntityId {
  const { template, members } = stateOfCrowd(world, crowd)
  if (!members.has(template)) {
    throw new TransformError(
      'bad-crowd',
      `Entity ${template}, this crowd's prefab, was removed. Call createCrowd again.`,
    )
  }
  const member = cloneHierarchy(world, template).get(template)!
  try {
    addTransform(world, member, values)
  } catch (error) {
    removeMember(world, member)
    throw error
  }
  return member
}

/** Removes the crowd's members with all that is under them, and frees its GPU memory. The model's textures stay. */
export function disposeCrowd(world: World, crowd: Crowd): void {
  const registry = crowdsOf(world)
  const state = stateOfCrowd(world, crowd)
  const errors: unknown[] = []
  for (const root of state.members.keys()) errors.push(...removeMember(world, root))
  if (registry.crowds.includes(state)) registry.dropCrowd(state)
  if (errors.length > 0) throw errors[0]
}
