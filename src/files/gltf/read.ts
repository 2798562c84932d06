import { show, TransformError } from '../../errors/errors.js'
import { isCount } from '../../errors/options.js'
import { MAX_FILE_BYTES, requireBytes } from '../bytes.js'
import { openContainer, type Container } from './container.js'
import { decodeDataUri } from './data-uri.js'
import {
  compressionOf,
  documentError,
  extensionOf,
  listAt,
  lookUp,
  type GltfClipDocument,
  type GltfSkinDocument,
} from './document.js'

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
  /** Needed for files with meshopt compression, unless they have a fallback buffer. */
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

/** No meshopt stream unpacks to more than this many times its size. */
const MAX_RATIO = 1024

function isFallback(buffer: object): boolean {
  const name = compressionOf(buffer)
  return name !== undefined && extensionOf<{ fallback?: unknown }>(buffer, name)!.fallback === true
}

async function loadBuffers({ json, binary }: Container, options: ReadGltfOptions): Promise<GltfFile['buffers']> {
  const { loadUri, meshoptDecoder } = options
  const load = async (_: unknown, index: number): Promise<Uint8Array | undefined> => {
    const buffer = lookUp(json.buffers, 'buffers', index, 'buffers')
    const { uri } = buffer
    if (meshoptDecoder && isFallback(buffer)) return undefined
    if (typeof uri !== 'string') return index === 0 ? binary : undefined
    const embedded = decodeDataUri(uri, `buffers[${index}]`)
    try {
      const data = embedded ?? (await loadUri?.(uri))
      return data && requireBytes(data, 'readGltf, from loadUri,')
    } catch (cause) {
      const message = `glTF: buffers[${index}] (${show(uri)}) cannot be loaded. Put it where loadUri looks for it, and return its bytes.`
      throw new TransformError('bad-gltf', message, { cause })
    }
  }
  return Promise.all(Array.from(listAt(json.buffers, 'buffers'), load))
}

function decode(
  decoder: MeshoptDecoder,
  packed: Compressed,
  source: Uint8Array,
  room: number,
  place: string,
): Uint8Array {
  const { byteOffset = 0, byteLength, byteStride, count, mode, filter } = packed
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
  const loadedBytes = buffers.reduce((sum, bytes) => sum + (bytes?.length ?? 0), 0)
  let room = Math.min(MAX_RATIO * loadedBytes, MAX_FILE_BYTES)
  for (const index of listAt(json.bufferViews, 'bufferViews').keys()) {
    const view = lookUp(json.bufferViews, 'bufferViews', index, 'bufferViews')
    const name = compressionOf(view)
    if (!name) continue
    const place = `bufferViews[${index}]`
    if (!decoder) {
      const hasFallback = lookUp(json.buffers, 'buffers', view.buffer, place).uri !== undefined || buffers[view.buffer]
      if (hasFallback) continue
      throw new TransformError('bad-gltf', `glTF: the file uses ${name}. Pass readGltf a meshoptDecoder.`)
    }
    const packed = extensionOf<Compressed>(view, name)!
    lookUp(json.buffers, 'buffers', packed.buffer, place)
    const source = buffers[packed.buffer]
    if (!source) throw new TransformError('bad-gltf', `glTF: ${place} is in a buffer that is not loaded. Pass loadUri.`)
    await decoder.ready
    const bytes = decode(decoder, packed, source, room, place)
    room -= bytes.length
    ;(json.buffers as object[]).push({ byteLength: bytes.length })
    buffers.push(bytes)
    Object.assign(view, { buffer: buffers.length - 1, byteOffset: 0, byteLength: bytes.length })
    delete (view as unknown as { extensions: Record<string, unknown> }).extensions[name]
  }
}

/** Opens the bytes of a .gltf or a .glb of up to 500 MB, loads its buffers, and undoes meshopt compression. */
export async function readGltf(bytes: ArrayBufferView | ArrayBuffer, options: ReadGltfOptions = {}): Promise<GltfFile> {
  const container = openContainer(requireBytes(bytes, 'readGltf'))
  const file = { json: container.json, buffers: await loadBuffers(container, options ?? {}) }
  await decompress(file, options?.meshoptDecoder)
  return file
}
