// Animated copies of a model in plain three.js, to compare crowds with.

import { AnimationMixer, SkinnedMesh, type AnimationClip, type Matrix4, type Object3D, type Skeleton } from 'three'
import { clone } from 'three/addons/utils/SkeletonUtils.js'

export interface Model {
  readonly scene: Object3D
  readonly animations: AnimationClip[]
}

export const startTimeOf = (copy: number, { duration }: { duration: number }): number => ((copy * 0.618) % 1) * duration

/** The first clips that are no single poses. */
export function clipsToPlay({ animations }: Model, count: number): AnimationClip[] {
  return animations.filter(({ duration }) => duration > 0).slice(0, count)
}

/** A copy whose meshes share a skeleton where the model's do, which `clone` alone would not give. */
export function cloneAnimated(model: Model, clips: AnimationClip[], copy: number): [Object3D, AnimationMixer] {
  const root = clone(model.scene)
  const originals = model.scene.getObjectsByProperty('isObject3D', true)
  const skeletons = new Map<Matrix4[], Skeleton>()
  root.traverse((node) => {
    // Tracks name an unnamed node by its uuid.
    node.uuid = originals.shift()!.uuid
    if (!(node instanceof SkinnedMesh)) return
    node.skeleton = skeletons.get(node.skeleton.boneInverses) ?? node.skeleton
    skeletons.set(node.skeleton.boneInverses, node.skeleton)
  })
  const mixer = new AnimationMixer(root)
  for (const clip of clips)
    mixer
      .clipAction(clip)
      .setEffectiveWeight(1 / clips.length)
      .play().time = startTimeOf(copy, clip)
  return [root, mixer]
}
