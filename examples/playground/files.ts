// Files that the user drops or picks: a model, and any buffers and textures beside it.

import { readGltf, type GltfFile } from 'bitecs-transforms/gltf'
import { LoadingManager } from 'three'
import { MeshoptDecoder } from 'three/addons/libs/meshopt_decoder.module.js'
import { GLTFLoader, type GLTF } from 'three/addons/loaders/GLTFLoader.js'
import { element } from './dom.js'

export const isFbx = ({ name }: File): boolean => /\.fbx$/i.test(name)

export interface FileOpener {
  readonly elements: Node[]
  tell(message: string): void
  dispose(): void
}

/** Calls `open` with the model first, and shows what it throws. */
export function createFileOpener(open: (files: File[]) => Promise<void>): FileOpener {
  const notice = element('p', { id: 'notice', role: 'alert' })
  const picker = element('input', { type: 'file', multiple: true, hidden: true })
  const tell = (message: string): void => void (notice.textContent = message)
  async function take(list: FileList | null | undefined): Promise<void> {
    const isModel = ({ name }: File): number => Number(/\.(gltf|glb|fbx)$/i.test(name))
    const files = Array.from(list ?? []).sort((a, b) => isModel(b) - isModel(a))
    if (files.length === 0) return
    tell('')
    await open(files).catch((error: Error) => tell(`Cannot read ${files[0].name}: ${error.message}`))
  }

  const listeners = new AbortController()
  picker.onchange = (): void => void take(picker.files)
  document.addEventListener('dragover', (event) => event.preventDefault(), listeners)
  document.addEventListener('drop', (event) => (event.preventDefault(), take(event.dataTransfer?.files)), listeners)
  const button = element('button', { onclick: () => picker.click() }, 'Open or drop a .gltf, .glb or .fbx')
  return { elements: [button, picker, notice], tell, dispose: () => listeners.abort() }
}

function findFile(files: File[], uri: string): File | undefined {
  const wanted = uri.split(/[\\/]/).at(-1)
  return files.find(({ name }) => name === wanted || encodeURI(name) === wanted)
}

/** Gives three.js's loaders the dropped files, and keeps a model from making them fetch anything else. */
export function createManager(files: File[]): LoadingManager {
  return new LoadingManager().setURLModifier((uri) => {
    if (/^(data|blob):/.test(uri)) return uri
    const file = findFile(files, uri)
    return file ? URL.createObjectURL(file) : 'data:,'
  })
}

export async function loadGltfInThree(files: File[]): Promise<GLTF> {
  return new GLTFLoader(createManager(files))
    .setMeshoptDecoder(MeshoptDecoder)
    .parseAsync(await files[0].arrayBuffer(), '')
}

export async function readDroppedGltf(files: File[]): Promise<GltfFile> {
  return readGltf(await files[0].arrayBuffer(), {
    loadUri: (uri) => findFile(files, uri)?.arrayBuffer(),
    meshoptDecoder: MeshoptDecoder,
  })
}
