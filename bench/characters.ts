// Copies of one animated model, each at its own time: sampling, hierarchy and palettes.

import { addComponent, createWorld, Prefab, type EntityId } from 'bitecs'
import { cloneHierarchy, registerTransforms, transformSystem, type TransformOptions } from 'bitecs-transforms'
import { addAnimator, animationSystem, blendClip, readThreeClips, type BlendOptions } from 'bitecs-transforms/animation'
import { addThreeSkins, getSkinMatrices, skinMatrixSystem } from 'bitecs-transforms/skinning'
import { convertThree } from 'bitecs-transforms/three'
import {
  AnimationUtils,
  Scene,
  SkinnedMesh,
  Texture,
  type AnimationClip,
  type AnimationMixer,
  type Object3D,
} from 'three'
import { MeshoptDecoder } from 'three/addons/libs/meshopt_decoder.module.js'
import { GLTFLoader } from 'three/addons/loaders/GLTFLoader.js'
import { createCharacter } from '../examples/models/character.js'
import { clipsToPlay, cloneAnimated, startTimeOf, type Model } from '../examples/models/clones.js'
import { timeFrames } from './timing.js'

export const FRAME_SECONDS = 1 / 60

/** Our own character, or a glTF file without its textures. */
export async function loadModel(bytes?: Uint8Array): Promise<Model> {
  if (!bytes) return createCharacter()
  const loader = new GLTFLoader().setMeshoptDecoder(MeshoptDecoder)
  loader.register(() => ({ name: 'no textures', loadTexture: async () => new Texture() }))
  return loader.parseAsync(new Uint8Array(bytes).buffer, '')
}

function skinnedMeshesOf(root: Object3D): SkinnedMesh[] {
  const meshes = root.getObjectsByProperty('isSkinnedMesh', true) as SkinnedMesh[]
  return [...new Map(meshes.map((mesh) => [mesh.skeleton, mesh])).values()]
}

/** So many clips of equal weight, or a base layer, a second at half weight, and an additive clip. */
export type Blend = 1 | 2 | 'layers'

const LAYERS: readonly BlendOptions[] = [{}, { layer: 1, weight: 0.5 }, { layer: 2, weight: 0.5, additive: true }]

function sourcesOf(model: Model, blend: Blend): AnimationClip[] {
  if (blend !== 'layers') return clipsToPlay(model, blend)
  const [base, upper, third = base] = clipsToPlay(model, 3)
  return [base, upper, third.clone()]
}

/** The mixer has no layers, but equal weights on the first two clips give the same pose. */
function clonerOf(model: Model, blend: Blend): (copy: number) => [Object3D, AnimationMixer] {
  const clips = sourcesOf(model, blend)
  if (blend === 'layers') AnimationUtils.makeClipAdditive(clips[2])
  return (copy) => {
    const [root, mixer] = cloneAnimated(model, clips, copy)
    if (blend === 'layers') for (const clip of clips) mixer.clipAction(clip).setEffectiveWeight(0.5)
    return [root, mixer]
  }
}

function createTheirs(model: Model, blend: Blend, count: number): () => void {
  const copies = [...Array(count).keys()].map(clonerOf(model, blend))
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

export function createCharacters(model: Model, blend: Blend, count: number, options: TransformOptions): CharacterWorld {
  const world = createWorld()
  registerTransforms(world, options)
  const clips = readThreeClips(sourcesOf(model, blend))
  const entities = convertThree(world, model.scene, { onNode: (_, eid) => addComponent(world, eid, Prefab) })
  const [root, meshes] = [entities.get(model.scene)!, skinnedMeshesOf(model.scene)]
  const isWanted = (node: Object3D): boolean => !(node instanceof SkinnedMesh) || meshes.includes(node)
  addThreeSkins(world, new Map([...entities].filter(([node]) => isWanted(node))))
  addAnimator(world, root, entities)
  let last = new Map<EntityId, EntityId>()
  for (let copy = 0; copy < count; copy++) {
    last = cloneHierarchy(world, root)
    for (const [index, clip] of clips.entries()) {
      const options = blend === 'layers' ? LAYERS[index] : { weight: 1 / blend }
      blendClip(world, last.get(root)!, clip, { time: startTimeOf(copy, clip), ...options })
    }
  }
  let frames = 0
  return {
    update(): void {
      frames++
      skinMatrixSystem(transformSystem(animationSystem(world, FRAME_SECONDS)))
    },
    check(): void {
      const [twin, mixer] = clonerOf(model, blend)(count - 1)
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
  blend: Blend,
  count: number,
): Promise<number> {
  const ours = subject === 'three.js' ? undefined : createCharacters(model, blend, count, { backend: subject })
  const { update } = await timeFrames(() => {}, ours?.update ?? createTheirs(model, blend, count))
  ours?.check()
  return update
}
