import type { EntityId, World } from 'bitecs'
import { readGltfClips, type Clip } from 'bitecs-transforms/animation'
import type { FbxFile } from 'bitecs-transforms/fbx'
import { convertGltf, type GltfFile } from 'bitecs-transforms/gltf'
import { convertFbx } from 'bitecs-transforms/maya'

/** A file's scene, whatever its format. */
export interface Model {
  readonly nodeCount: number
  convert(world: World): Map<{ readonly name?: string }, EntityId>
  readClips(): Clip[]
}

export function gltfModel({ json, buffers }: GltfFile): Model {
  const instances = (Array.isArray(json.accessors) ? json.accessors : []).reduce(
    (sum, each) => sum + (each?.count || 0),
    0,
  )
  const isInstanced = JSON.stringify(json.nodes ?? []).includes('EXT_mesh_gpu_instancing')
  return {
    nodeCount: (Array.isArray(json.nodes) ? json.nodes.length : 0) + (isInstanced ? Number(instances) || 0 : 0),
    convert: (world) => convertGltf(world, json, { buffers }),
    readClips: () => readGltfClips(json, buffers),
  }
}

export function fbxModel({ roots, clips }: FbxFile): Model {
  const nodes = [...roots]
  for (const { children } of nodes) for (const child of children) nodes.push(child)
  return { nodeCount: nodes.length, convert: (world) => convertFbx(world, roots), readClips: () => clips }
}
