import type { EntityId, World } from 'bitecs'
import { REVISION, type AnimationClip, type Object3D } from 'three'
import { convert } from '../../../conversion/convert.js'
import { show, TransformError, warn } from '../../../errors/errors.js'
import type { Clip } from '../../../features/animation/clip.js'
import { addCrowd, addMember, removeCrowd } from '../../../features/crowd/members.js'
import { readOptions, type CrowdOptions } from '../../../features/crowd/options.js'
import { crowdsOf } from '../../../features/crowd/registry.js'
import type { TransformValues } from '../../../hierarchy/add-transform.js'
import { currentStateOf } from '../../../hierarchy/helper-call.js'
import { readThreeClips } from '../clips.js'
import { MODEL_SOURCE, ThreeModel } from './model.js'
import { findReach } from './reach.js'
import type { Shading } from './shading.js'
import { ThreeView } from './view.js'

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

export function viewOf(world: World, crowd: Crowd): ThreeView {
  for (const { view } of crowdsOf(world).crowds)
    if (view && (view as ThreeView).object === crowd?.object) return view as ThreeView
  throw new TransformError(
    'bad-crowd',
    'This crowd was disposed of, or is of another world. Pass one from createCrowd.',
  )
}

export function buildCrowd(world: World, source: CrowdModel, options: CrowdOptions, shading: Shading): Crowd {
  const { settings, entities } = currentStateOf(world)
  if (!source?.scene?.isObject3D) {
    const problem = `Pass createCrowd { scene, animations }, with an Object3D as scene, not ${show(source?.scene)}.`
    throw new TransformError('bad-value', problem)
  }
  const clips = readThreeClips(source.animations ?? [])
  const model = new ThreeModel(source.scene, entities.capacity)
  const plan = { model, reach: findReach(model, clips), ...readOptions(settings, model, options) }
  const convertNodes = (parent: EntityId): EntityId[] => [
    ...convert(world, source.scene, MODEL_SOURCE, { parent }, true).values(),
  ]
  return addCrowd(world, plan, convertNodes, (crowd) => {
    const view = new ThreeView(crowd, model, shading)
    crowd.view = view
    for (const omission of model.omissions) warn(settings, 'not-drawn', omission)
    if (parseInt(REVISION) < shading.oldestRevision) {
      const problem = `Crowds may be drawn wrongly by the ${shading.renderer} of three.js r${REVISION}`
      warn(settings, 'old-engine', `${problem}. Upgrade to r${shading.oldestRevision} or later.`)
    }
    return { object: view.object, clips }
  })
}

/** Makes a member: an entity with an animator and bounds. Under it is one entity for each of the crowd's `nodes`. */
export function spawnMember(world: World, crowd: Crowd, values: TransformValues = {}): EntityId {
  return addMember(world, viewOf(world, crowd).crowd, values)
}

/** Removes the crowd's members with all that is under them, and frees its GPU memory. The model's textures stay. */
export function disposeCrowd(world: World, crowd: Crowd): void {
  removeCrowd(world, viewOf(world, crowd).crowd)
}
