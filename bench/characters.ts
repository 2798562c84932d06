// Copies of one animated model, each at its own time: sampling, hierarchy and palettes.

import { addComponent, createWorld, Prefab, type EntityId } from 'bitecs'
import { cloneHierarchy, registerTransforms, transformSystem, type TransformOptions } from 'bitecs-transforms'
import { addAnimator, animationSystem, blendClip, readThreeClips } from 'bitecs-transforms/animation'
import { addThreeSkins, getSkinMatrices, skinMatrixSystem } from 'bitecs-transforms/skinning'
import { convertThree } from 'bitecs-transforms/three'
import {
  AnimationMixer,
  SkinnedMesh,
  Scene,
  Texture,
  type AnimationClip,
  type Matrix4,
  type Object3D,
  type Skeleton,
} from 'three'
import { MeshoptDecoder } from 'three/addons/libs/meshopt_decoder.module.js'
import { GLTFLoader } from 'three/addons/loaders/GLTFLoader.js'
import { clone } from 'three/addons/utils/SkeletonUtils.js'
import { createCharacter } from '../examples/models/character.js'

import { timeFrames } from './timing.js'

export const FRAME_SECONDS = 1 / 60

export interface Model {
  readonly scene: Object3D
  readonly animations: AnimationClip[]
}

export const startTimeOf = (copy: number, { duration }: { duration: number }): number => ((copy * 0.618) % 1) * duration

/** Our own character, or a glTF file without its textures. */
export async function loadModel(bytes?: Uint8Array): Promise<Model> {
  if (!bytes) return createCharacter()
  const loader = new GLTFLoader().setMeshoptDecoder(MeshoptDecoder)
  loader.register(() => ({ name: 'no textures', loadTexture: async () => new Texture() }))
  return loader.parseAsync(new Uint8Array(bytes).buffer, '')
}

/** The first clips that are no single poses. */
export function clipsToPlay({ animations }: Model, count: number): AnimationClip[] {
  return animations.filter(({ duration }) => duration > 0).slice(0, count)
}

/** A copy whose meshes share a skeleton where the model's do, which `clone` alone would not give. */
export function cloneAnimated(model: Model, clips: AnimationClip[], copy: number): [Object3D, AnimationMixer] {
  const root = clone(model.scene)
  const skeletons = new Map<Matrix4[], Skeleton>()
  root.traverse((mesh) => {
    if (!(mesh instanceof SkinnedMesh)) return
    mesh.skeleton = skeletons.get(mesh.skeleton.boneInverses) ?? mesh.skeleton
    skeletons.set(mesh.skeleton.boneInverses, mesh.skeleton)
  })
  const mixer = new AnimationMixer(root)
  for (const clip of clips)
    mixer
      .clipAction(clip)
      .setEffectiveWeight(1 / clips.length)
      .play().time = startTimeOf(copy, clip)
  return [root, mixer]
}

function skinnedMeshesOf(root: Object3D): SkinnedMesh[] {
  const meshes = root.getObjectsByProperty('isSkinnedMesh', true) as SkinnedMesh[]
  return [...new Map(meshes.map((mesh) => [mesh.skeleton, mesh])).values()]
}

function createTheirs(model: Model, clips: AnimationClip[], count: number): () => void {
  const copies = Array.from({ length: count }, (_, copy) => cloneAnimated(model, clips, copy))
  const scene = new Scene().add(...copies.map(([root]) => root))
  const skeletons = skinnedMeshesOf(scene).map(({ skeleton }) => skeleton)
  return () => {
    for (const [, mixer] of copies) mixer.update(FRAME_SECONDS)
    scene.updateMatrixWorld()
    for (const skeleton of skeletons) skeleton.update()
  }
}

export interface CharacterWorld {
  update(): void
  /** Throws unless the last copy's palette is three.js's. */
  check(): void
}

export function createCharacters(
  model: Model,
  blended: number,
  count: number,
  options: TransformOptions,
): CharacterWorld {
  const world = createWorld()
  registerTransforms(world, options)
  const sources = clipsToPlay(model, blended)
  const clips = readThreeClips(sources)
  const entities = convertThree(world, model.scene, { onNode: (_, eid) => addComponent(world, eid, Prefab) })
  const [root, meshes] = [entities.get(model.scene)!, skinnedMeshesOf(model.scene)]
  const isWanted = (node: Object3D): boolean => !(node instanceof SkinnedMesh) || meshes.includes(node)
  addThreeSkins(world, new Map([...entities].filter(([node]) => isWanted(node))))
  addAnimator(world, root, entities)
  let last = new Map<EntityId, EntityId>()
  for (let copy = 0; copy < count; copy++) {
    last = cloneHierarchy(world, root)
    for (const clip of clips)
      blendClip(world, last.get(root)!, clip, { time: startTimeOf(copy, clip), weight: 1 / blended })
  }
  let frames = 0
  return {
    update(): void {
      frames++
      skinMatrixSystem(transformSystem(animationSystem(world, FRAME_SECONDS)))
    },
    check(): void {
      const [twin, mixer] = cloneAnimated(model, sources, count - 1)
      mixer.update(frames * FRAME_SECONDS)
      twin.updateMatrixWorld()
      const [{ skeleton }] = skinnedMeshesOf(twin)
      skeleton.update()
      const wanted = skeleton.boneMatrices!
      const allowed = 1e-3 * Math.max(...wanted.map(Math.abs))
      const palette = getSkinMatrices(world, last.get(entities.get(meshes[0])!)!)
      if (!palette.every((value, at) => Math.abs(value - wanted[at]) <= allowed))
        throw new Error('The palettes differ.')
    },
  }
}

export async function timeCharacters(
  subject: 'three.js' | 'simd' | 'js',
  model: Model,
  blended: number,
  count: number,
): Promise<number> {
  const ours = subject === 'three.js' ? undefined : createCharacters(model, blended, count, { backend: subject })
  const { update } = await timeFrames(() => {}, ours?.update ?? createTheirs(model, clipsToPlay(model, blended), count))
  ours?.check()
  return update
}
