import { readFbx } from 'bitecs-transforms/fbx'
import { readGltf } from 'bitecs-transforms/gltf'
import { statSync } from 'node:fs'
import { readFile } from 'node:fs/promises'
import { dirname, resolve } from 'node:path'
import { MeshoptDecoder } from 'three/addons/libs/meshopt_decoder.module.js'
import { fbxModel, gltfModel, type Model } from './model.js'

const MAX_FILE_BYTES = 500_000_000

function readBytes(path: string): Promise<Uint8Array> {
  const stats = statSync(path, { throwIfNoEntry: false })
  if (!stats?.isFile()) throw new Error('there is no such file.')
  if (stats.size > MAX_FILE_BYTES) throw new Error(`it is over the limit of ${MAX_FILE_BYTES / 1e6} MB.`)
  return readFile(path)
}

export async function readModel(path: string): Promise<Model> {
  if (/\.fbx$/i.test(path)) return fbxModel(await readFbx(await readBytes(path)))
  // The tree can be shown without the buffers.
  const loadUri = async (uri: string): Promise<Uint8Array | undefined> =>
    Promise.resolve()
      .then(() => readBytes(resolve(dirname(path), decodeURIComponent(uri))))
      .catch(() => undefined)
  return gltfModel(await readGltf(await readBytes(path), { loadUri, meshoptDecoder: MeshoptDecoder }))
}
