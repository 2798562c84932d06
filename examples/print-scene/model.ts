import type { EntityId, World } from 'bitecs'
import { readGltfClips, type Clip } from 'bitecs-transforms/animation'
import { convertGltf, type GltfFile } from 'bitecs-transforms/gltf'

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
