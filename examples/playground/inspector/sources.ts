// What the inspector can show: a dropped file, as our nodes and clips beside three.js's objects.

import { createWorld, type EntityId, type World } from 'bitecs'
import { registerTransforms } from 'bitecs-transforms'
import { readGltfClips, type Clip } from 'bitecs-transforms/animation'
import { readFbx, toYUpMetres } from 'bitecs-transforms/fbx'
import { convertGltf, type GltfNode } from 'bitecs-transforms/gltf'
import { convertFbx } from 'bitecs-transforms/maya'
import type { Object3D } from 'three'
import { isFbx, loadGltfInThree, readDroppedGltf } from '../files.js'
import { createFbxObjects } from './fbx-meshes.js'
import { MAX_NODES } from './model.js'

export interface Source {
  convert(world: World): Map<{ name?: string }, EntityId>
  readonly clips: readonly Clip[]
  /** By node. */
  readonly objects: ReadonlyMap<object, Object3D>
}

async function openFbx(file: File): Promise<Source> {
  const bytes = await file.arrayBuffer()
  const fbx = await readFbx(bytes)
  return {
    convert: (world) => convertFbx(world, toYUpMetres(fbx)),
    clips: fbx.clips,
    objects: createFbxObjects(bytes, fbx),
  }
}

async function openGltf(files: File[], tell: (message: string) => void): Promise<Source> {
  const { json, buffers } = await readDroppedGltf(files)
  const convert = (world: World): Map<GltfNode, EntityId> => convertGltf(world, json)
  // Refuses a broken hierarchy before three.js meets it.
  const trial = createWorld()
  registerTransforms(trial, { capacity: MAX_NODES, backend: 'js', onWarning() {} })
  convert(trial)
  try {
    const clips = readGltfClips(json, buffers)
    const { parser } = await loadGltfInThree(files)
    const objects: Object3D[] = await parser.getDependencies('node')
    return { convert, clips, objects: new Map(objects.map((object, index) => [json.nodes![index], object])) }
  } catch (error) {
    tell(`Only its nodes are shown. Drop any .bin files together with it. ${(error as Error).message}`)
    return { convert, clips: [], objects: new Map() }
  }
}

export function openSource(files: File[], tell: (message: string) => void): Promise<Source> {
  return isFbx(files[0]) ? openFbx(files[0]) : openGltf(files, tell)
}
