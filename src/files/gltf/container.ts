// Opens a .gltf or a .glb, told apart by content.
import { TransformError } from '../../errors/errors.js'
import { encodingOf, MAX_FILE_BYTES } from '../bytes.js'
import type { GltfDataDocument } from './document.js'

const GLB_HEADER_BYTES = 12
const CHUNK_HEADER_BYTES = 8
const JSON_CHUNK = 0x4e4f534a
const BINARY_CHUNK = 0x004e4942

export interface Container {
  readonly json: GltfDataDocument
  readonly binary?: Uint8Array
}

function fileError(problem: string, cause?: unknown): TransformError {
  return new TransformError('bad-gltf', `glTF: the file ${problem}`, { cause })
}

function decodeText(bytes: Uint8Array): string {
  const encoding = encodingOf(bytes)
  if (encoding === 'utf-8' && bytes.includes(0)) {
    throw fileError('is binary, but not GLB. Give a .gltf saved as UTF-8, or a .glb.')
  }
  try {
    // The decoder drops a byte-order mark. With `stream`, a cut-off last character is left for the parser to report.
    return new TextDecoder(encoding, { fatal: true }).decode(bytes.slice(), { stream: true })
  } catch (cause) {
    throw fileError(`is binary, or text that is not ${encoding.toUpperCase()}. Save it as UTF-8.`, cause)
  }
}

function parseJson(text: string): GltfDataDocument {
  if (text.trim() === '') throw fileError('is empty. Export it again.')
  let json: unknown
  try {
    json = JSON.parse(text)
  } catch (cause) {
    const { message } = cause as Error
    const position = Number(/position (\d+)/.exec(message)?.[1])
    const endsEarly = message.includes('end of JSON') || position >= text.trimEnd().length
    const problem = endsEarly ? 'is truncated: its JSON ends early. Copy' : `is not valid JSON (${message}). Export`
    throw fileError(`${problem} it again.`, cause)
  }
  const { asset, nodes } = Object(json) as { asset?: { version?: unknown }; nodes?: unknown }
  const version = typeof asset?.version === 'object' ? '' : String(asset?.version)
  const isVersion2 = asset ? /^2(\.|$)/.test(version) : Array.isArray(nodes)
  if (!isVersion2) throw fileError('is not glTF 2.0, going by asset.version. Export it as glTF 2.0.')
  return json as GltfDataDocument
}

function openGlb(bytes: Uint8Array): Container {
  const wordAt = (offset: number): number => new DataView(bytes.buffer, bytes.byteOffset).getUint32(offset, true)
  const length = bytes.length < GLB_HEADER_BYTES ? GLB_HEADER_BYTES : wordAt(8)
  if (bytes.length < length) throw fileError(`is truncated: ${bytes.length} of ${length} bytes. Copy it again.`)
  if (wordAt(4) !== 2) throw fileError(`is GLB version ${wordAt(4)}. Export it as glTF 2.0.`)
  const chunks = new Map<number, Uint8Array>()
  for (let at = GLB_HEADER_BYTES; at + CHUNK_HEADER_BYTES <= length;) {
    const end = at + CHUNK_HEADER_BYTES + wordAt(at)
    if (end > length) throw fileError('is damaged: a GLB chunk reaches past its end. Export it again.')
    const type = wordAt(at + 4)
    if ((type === JSON_CHUNK || type === BINARY_CHUNK) && !chunks.has(type))
      chunks.set(type, bytes.subarray(at + CHUNK_HEADER_BYTES, end))
    at = end
  }
  const text = chunks.get(JSON_CHUNK)
  if (!text) throw fileError('is damaged: it has no JSON chunk. Export it again.')
  // Some exporters pad with zeros rather than spaces.
  let textLength = text.length
  while (text[textLength - 1] === 0) textLength--
  return { json: parseJson(decodeText(text.subarray(0, textLength))), binary: chunks.get(BINARY_CHUNK) }
}

export function openContainer(bytes: Uint8Array): Container {
  if (bytes.length > MAX_FILE_BYTES) throw fileError(`is over the limit of ${MAX_FILE_BYTES / 1e6} MB. Split it.`)
  return String.fromCharCode(...bytes.subarray(0, 4)) === 'glTF'
    ? openGlb(bytes)
    : { json: parseJson(decodeText(bytes)) }
}
