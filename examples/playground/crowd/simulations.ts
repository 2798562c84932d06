// The same crowd, kept by plain three.js or by this package.

import { createWorld } from 'bitecs'
import { registerTransforms, releaseTransforms, transformSystem, type TransformOptions } from 'bitecs-transforms'
import { animationSystem, playClip } from 'bitecs-transforms/animation'
import { createCrowd, crowdSystem, spawnMember } from 'bitecs-transforms/crowd'
import { startTransformThreads } from 'bitecs-transforms/threads'
import { Group, type Camera, type Object3D, type SkinnedMesh, type Vector3 } from 'three'
import { clipsToPlay, cloneAnimated, startTimeOf, type Model } from '../../models/clones.js'

export interface Simulation {
  readonly object: Object3D
  /** All that a frame does before it renders. */
  update(seconds: number, camera: Camera): void | Promise<void>
  dispose(): void
}

export type CreateSimulation = (model: Model, places: readonly Vector3[]) => Promise<Simulation>

const withThree: CreateSimulation = async (model, places) => {
  const object = new Group()
  const mixers = places.map((place, copy) => {
    const [root, mixer] = cloneAnimated(model, clipsToPlay(model, 1), copy)
    const holder = new Group().add(root)
    holder.position.copy(place)
    object.add(holder)
    return mixer
  })
  return {
    object,
    update: (seconds) => mixers.forEach((mixer) => mixer.update(seconds)),
    dispose: () => object.removeFromParent().traverse((node) => (node as Partial<SkinnedMesh>).skeleton?.dispose()),
  }
}

/** An army's members are one entity each, and far ones share their poses. */
function withOurs(options: TransformOptions, isArmy = false): CreateSimulation {
  return async (model, places) => {
    const world = createWorld()
    const nodes = isArmy ? 0 : model.scene.getObjectsByProperty('isObject3D', true).length
    registerTransforms(world, { ...options, capacity: (places.length + 1) * (nodes + 1) })
    const army = { nodes: [], sharePosesBeyond: 10 * places[0].distanceTo(places[1]) }
    const crowd = createCrowd(world, { scene: model.scene, animations: clipsToPlay(model, 1) }, isArmy ? army : {})
    const [clip] = crowd.clips
    places.forEach((position, copy) => {
      const member = spawnMember(world, crowd, { position })
      if (clip) playClip(world, member, clip, { time: startTimeOf(copy, clip) })
    })
    const threads = options.shared ? await startTransformThreads(world) : undefined
    return {
      object: crowd.object,
      async update(seconds, camera): Promise<void> {
        animationSystem(world, seconds)
        if (threads) await threads.update()
        else transformSystem(world)
        crowdSystem(world, camera)
      },
      dispose: () => releaseTransforms(world),
    }
  }
}

export const SIMULATIONS: Record<string, CreateSimulation> = {
  'three.js': withThree,
  js: withOurs({ backend: 'js' }),
  simd: withOurs({ backend: 'simd' }),
  threads: withOurs({ backend: 'simd', shared: true }),
  army: withOurs({}, true),
}
