// The shape of a glTF document, and checked ways through it.
import { show, TransformError } from '../../errors/errors.js'

/** A glTF 2.0 node. */
export interface GltfNode {
  readonly name?: string
  readonly matrix?: readonly number[]
  readonly translation?: readonly number[]
  readonly rotation?: readonly number[]
  readonly scale?: readonly number[]
  readonly children?: readonly number[]
  readonly skin?: number
  readonly mesh?: number
  readonly camera?: number
  readonly weights?: readonly number[]
  readonly extensions?: unknown
  readonly extras?: unknown
}

/** The parts of a glTF 2.0 document that conversion reads. */
export interface GltfDocument<Node extends GltfNode = GltfNode> {
  readonly scene?: number
  readonly scenes?: readonly { readonly nodes?: readonly number[] }[]
  readonly nodes?: readonly Node[]
}

/** The parts of a glTF 2.0 document that describe its binary data. */
export interface GltfDataDocument extends GltfDocument {
  readonly accessors?: readonly {
    readonly bufferView?: number
    readonly byteOffset?: number
    readonly componentType: number
    readonly normalized?: boolean
    readonly count: number
    readonly type: string
    readonly sparse?: unknown
  }[]
  readonly bufferViews?: readonly {
    readonly buffer: number
    readonly byteOffset?: number
    readonly byteLength: number
    readonly byteStride?: number
  }[]
  readonly buffers?: readonly { readonly uri?: string }[]
}

/** The parts of a glTF 2.0 document that its skins are read from. */
export interface GltfSkinDocument extends GltfDataDocument {
  readonly skins?: readonly { readonly joints: readonly number[]; readonly inverseBindMatrices?: number }[]
}

/** The parts of a glTF 2.0 document that its clips are read from. */
export interface GltfClipDocument extends GltfDataDocument {
  readonly animations?: readonly {
    readonly name?: string
    readonly channels: readonly {
      readonly sampler: number
      readonly target: { readonly node?: number; readonly path: string }
    }[]
    readonly samplers: readonly { readonly input: number; readonly output: number; readonly interpolation?: string }[]
  }[]
  readonly meshes?: readonly { readonly weights?: readonly number[] }[]
}

/** The contents of `json.buffers`, in order. Those with a `data:` URI may be left out. */
export type GltfBuffers = readonly (ArrayBufferView | ArrayBuffer | undefined)[]

const MESHOPT_EXTENSIONS = ['EXT_meshopt_compression', 'KHR_meshopt_compression']
const MAX_MORPH_TARGETS = 4096
const MAX_LIST_LENGTH = 10_000_000

export function documentError(problem: string): TransformError {
  return new TransformError('bad-gltf', `glTF: ${problem}. Correct the file, or export it again.`)
}

export function requireDocument(json: unknown): void {
  if (typeof json === 'object' && json && !Array.isArray(json) && !('byteLength' in json)) return
  throw new TransformError('bad-gltf', `Expected a parsed glTF document, not ${show(json)}. Parse the file first.`)
}

/** Why `list[index]` is not an object, or nothing if it is. */
export function faultInIndex(list: unknown, listName: string, index: unknown): string | undefined {
  const length = Array.isArray(list) ? list.length : 0
  if (typeof index !== 'number' || !Number.isInteger(index) || index < 0 || index >= length) {
    return `index ${show(index)} is out of range: there are ${length} ${listName}`
  }
  const item = (list as unknown[])[index]
  return typeof item === 'object' && item && !Array.isArray(item)
    ? undefined
    : `${listName}[${index}] must be an object, but is ${show(item)}`
}

/** Follows an index that the document has at `place`. */
export function lookUp<Item>(list: readonly Item[] | undefined, listName: string, index: unknown, place: string): Item {
  const fault = faultInIndex(list, listName, index)
  if (fault) throw documentError(`in ${place}, ${fault}`)
  return list![index as number]
}

export function listAt<Item>(list: readonly Item[] | undefined, place: string): readonly Item[] {
  if (list !== undefined && !Array.isArray(list)) throw documentError(`${place} must be an array, but is ${show(list)}`)
  if (list && list.length > MAX_LIST_LENGTH)
    throw documentError(`${place} is over the limit of ${MAX_LIST_LENGTH} items`)
  return list ?? []
}

export function extensionOf<Extension>(owner: object, name: string): Extension | undefined {
  const extension = (owner as { extensions?: Record<string, unknown> }).extensions?.[name]
  return typeof extension === 'object' && extension ? (extension as Extension) : undefined
}

/** The name of the meshopt extension that a buffer or a buffer view has, if any. */
export function compressionOf(owner: object): string | undefined {
  return MESHOPT_EXTENSIONS.find((name) => extensionOf(owner, name))
}

/** The morph weights of a node that gives none itself: its mesh's, or else 0 for each target. */
export function meshWeightsOf(json: object, { mesh: index }: GltfNode): readonly number[] | undefined {
  const { meshes } = json as { meshes?: { weights?: unknown; primitives?: { targets?: unknown }[] }[] }
  const mesh = typeof index === 'number' && Array.isArray(meshes) ? meshes[index] : undefined
  if (Array.isArray(mesh?.weights)) return mesh.weights as number[]
  const targets = mesh?.primitives?.[0]?.targets
  return Array.isArray(targets) ? targets.slice(0, MAX_MORPH_TARGETS).map(() => 0) : undefined
}
