import { addComponent, Prefab, type EntityId, type World } from 'bitecs'
import { Matrix4, type AnimationClip, type Camera, type Light, type Object3D } from 'three'
import { convert } from '../../../conversion/convert.js'
import type { Source } from '../../../conversion/source.js'
import { removeAll, spawnAllOrNone } from '../../../ecs/lifetimes.js'
import { show, TransformError, warn } from '../../../errors/errors.js'
import { addAnimator } from '../../../features/animation/animation.js'
import type { Clip } from '../../../features/animation/clip.js'
import { boundsOf } from '../../../features/culling/bounds.js'
import { setBounds } from '../../../features/culling/culling.js'
import { addTransform, type TransformValues } from '../../../hierarchy/add-transform.js'
import { cloneHierarchy } from '../../../hierarchy/clone.js'
import { currentStateOf } from '../../../hierarchy/helper-call.js'
import { removeHierarchy } from '../../../hierarchy/remove.js'
import { stateOf } from '../../../world/state.js'
import { readThreeClips } from '../clips.js'
import { THREE } from '../convert.js'
import type { Shading } from './batch.js'
import { CrowdState } from './crowd-state.js'
import { ModelLayout } from './model.js'
import { findReach } from './reach.js'
import { crowdsOf } from './registry.js'
import { ShadowLights } from './shadows.js'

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
const viewProjection = /* @__PURE__ */ new Matrix4()
const shadowLights = /* @__PURE__ */ new ShadowLights()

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
      registry.crowds.push((crowd = new CrowdState(registry, layout, shading, root)))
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

/** Makes a member: an entity with an animator and bounds, and under it one entity for each of the model's nodes. */
export function spawnMember(world: World, crowd: Crowd, values: TransformValues = {}): EntityId {
  const { template, members } = stateOfCrowd(world, crowd)
  if (!members.has(template)) {
    throw new TransformError(
      'bad-crowd',
      `Entity ${template}, this crowd's prefab, was removed. Call createCrowd again.`,
    )
  }
  const { entities } = stateOf(world)
  const member = cloneHierarchy(world, template).get(template)!
  try {
    addTransform(world, member, values)
  } catch (error) {
    if (entities.isLive(member)) removeHierarchy(world, member)
    throw error
  }
  return member
}

/**
 * Culls every crowd, and poses and uploads the members that the camera sees or sees the shadow of. Run it after
 * `transformSystem`, and before each render. `lights` saves it a search of the scene for those that cast shadows.
 */
export function crowdSystem<W extends World>(world: W, camera: Camera, lights?: readonly Light[]): W {
  if (!camera?.isCamera)
    throw new TransformError('bad-value', `Pass crowdSystem a three.js camera, not ${show(camera)}.`)
  const { crowds } = crowdsOf(world)
  const bounds = boundsOf(world)
  camera.updateWorldMatrix(true, false)
  viewProjection.multiplyMatrices(camera.projectionMatrix, camera.matrixWorldInverse)
  for (let index = 0; lights && index < lights.length; index++) shadowLights.add(lights[index])
  for (let index = 0; index < crowds.length; index++) {
    const crowd = crowds[index]
    if (!crowd.object.visible) continue
    bounds.volume.clear().addFrustum(viewProjection.elements)
    bounds.select(crowd.live)
    const inView = bounds.selectedCount
    if (inView < crowd.live.length && crowd.castsShadows) {
      if (!lights) shadowLights.findAround(crowd.object)
      shadowLights.selectCasters(bounds, viewProjection)
    }
    crowd.draw(bounds, inView)
  }
  shadowLights.forget()
  return world
}

/** Removes the crowd's members with all that is under them, and frees its GPU memory. The model's textures stay. */
export function disposeCrowd(world: World, crowd: Crowd): void {
  const registry = crowdsOf(world)
  const state = stateOfCrowd(world, crowd)
  for (const root of state.members.keys()) removeHierarchy(world, root)
  if (registry.crowds.includes(state)) registry.dropCrowd(state)
}
