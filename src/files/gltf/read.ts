import { show, TransformError } from '../../errors/errors.js'
import { isCount } from '../../errors/options.js'
import { MAX_FILE_BYTES, requireBytes, toBytes } from '../bytes.js'
import { decodeDataUri, MESHOPT_EXTENSIONS } from './accessors.js'
import { openContainer, type Container } from './container.js'
import { documentError, extensionOf, listAt, lookUp, type GltfClipDocument, type GltfSkinDocument } from './document.js'

/** The `MeshoptDecoder` of the meshoptimizer package, or of three.js. */
export interface MeshoptDecoder {
  readonly ready: Promise<unknown>
  decodeGltfBuffer(
    target: Uint8Array,
    count: number,
    size: number,
    source: Uint8Array,
    mode: string,
    filter?: string,
  ): void
}

/** Options of `readGltf`. */
export interface ReadGltfOptions {
  /** Fetches a buffer that lies outside the file, by its URI as written. Without it, such buffers are left out. */
  loadUri?: (
    uri: string,
  ) => ArrayBufferView | ArrayBuffer | undefined | Promise<ArrayBufferView | ArrayBuffer | undefined>
  /** Needed for files with meshopt compression. */
  meshoptDecoder?: MeshoptDecoder
}

/** A glTF document and the contents of its buffers, as the other glTF functions take them. */
export interface GltfFile {
  readonly json: GltfSkinDocument & GltfClipDocument
  readonly buffers: (Uint8Array | undefined)[]
}

interface Compressed {
  readonly buffer: number
  readonly byteOffset?: number
  readonly byteLength: number
  readonly byteStride: number
  readonly count: number
  readonly mode: string
  readonly filter?: string
}

async function loadBuffers({ json, binary }: Container, { loadUri }: ReadGltfOptions): Promise<GltfFile['buffers']> {
  const load = async (_: unknown, index: number): Promise<Uint8Array | undefined> => {
    const { uri } = lookUp(json.buffers, 'buffers', index, 'buffers')
    if (typeof uri !== 'string') return index === 0 ? binary : undefined
    const embedded = decodeDataUri(uri, `buffers[${index}]`)
    try {
      const data = embedded ?? (await loadUri?.(uri))
      return data && toBytes(data)
    } catch (cause) {
      const message = `glTF: buffers[${index}] (${show(uri)}) cannot be loaded. Put it where loadUri looks for it.`
      throw new TransformError('bad-gltf', message, { cause })
    }
  }
  return Promise.all(Array.from(listAt(json.buffers, 'buffers'), load))
}

function decode(
  decoder: MeshoptDecoder,
  packed: Compressed,
  buffers: GltfFile['buffers'],
  room: number,
  place: string,
): Uint8Array {
  const { byteOffset = 0, byteLength, byteStride, count, mode, filter } = packed
  const source = isCount(packed.buffer) && buffers[packed.buffer]
  if (!source) throw new TransformError('bad-gltf', `glTF: ${place} is in a buffer that is not loaded. Pass loadUri.`)
  const isSound = [byteOffset, byteLength, byteStride, count].every(isCount) && byteOffset + byteLength <= source.length
  if (!isSound || count * byteStride > room) throw documentError(`the compressed ${place} has impossible sizes`)
  const target = new Uint8Array(count * byteStride)
  try {
    decoder.decodeGltfBuffer(
      target,
      count,
      byteStride,
      source.subarray(byteOffset, byteOffset + byteLength),
      mode,
      filter,
    )
  } catch (cause) {
    throw documentError(`${place} cannot be decompressed (${String(cause)})`)
  }
  return target
}

/** Gives each compressed buffer view a plain buffer of its own. */
async function decompress({ json, buffers }: GltfFile, decoder: MeshoptDecoder | undefined): Promise<void> {
  let room = MAX_FILE_BYTES
  for (const index of listAt(json.bufferViews, 'bufferViews').keys()) {
    const view = lookUp(json.bufferViews, 'bufferViews', index, 'bufferViews')
    const name = MESHOPT_EXTENSIONS.find((each) => extensionOf(view, each))
    if (!name) continue
    if (!decoder) throw new TransformError('bad-gltf', `glTF: the file uses ${name}. Pass readGltf a meshoptDecoder.`)
    await decoder.ready
    const bytes = decode(decoder, extensionOf(view, name)!, buffers, room, `bufferViews[${index}]`)
    room -= bytes.length
    ;(json.buffers as object[]).push({ byteLength: bytes.length })
    Object.assign(view, { buffer: buffers.push(bytes) - 1, byteOffset: 0, byteLength: bytes.length })
    delete (view as unknown as { extensions: Record<string, unknown> }).extensions[name]
  }
}

/** Opens the bytes of a .gltf or a .glb of up to 500 MB, loads its buffers, and undoes meshopt compression. */
export async function readGltf(bytes: ArrayBufferView | ArrayBuffer, options: ReadGltfOptions = {}): Promise<GltfFile> {
  const container = openContainer(requireBytes(bytes, 'readGltf'))
  const file = { json: container.json, buffers: await loadBuffers(container, options) }
  await decompress(file, options.meshoptDecoder)
  return file
}
