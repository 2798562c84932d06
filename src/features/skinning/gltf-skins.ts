import type { EntityId, World } from 'bitecs'
import { show, TransformError } from '../../errors/errors.js'
import { MATRIX_BYTES } from '../../memory/layout.js'
import {
  documentError,
  listAt,
  lookUp,
  requireDocument,
  type GltfDocument,
  type GltfNode,
} from '../../conversion/gltf/convert.js'
import { addSkins, type SkinDefinition } from './skins.js'

/** The parts of a glTF 2.0 document that its skins are read from. */
export interface GltfSkinDocument extends GltfDocument {
  readonly skins?: readonly { readonly joints: readonly number[]; readonly inverseBindMatrices?: number }[]
  readonly accessors?: readonly {
    readonly bufferView?: number
    readonly byteOffset?: number
    readonly componentType: number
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

type Bytes = ArrayBufferView | ArrayBuffer

const FLOAT = 5126
const isCount = (value: unknown): boolean => Number.isInteger(value) && (value as number) >= 0

function bytesOf(index: number, uri: unknown, given: Bytes | undefined): DataView {
  if (given)
    return ArrayBuffer.isView(given)
      ? new DataView(given.buffer, given.byteOffset, given.byteLength)
      : new DataView(given)
  const header = typeof uri === 'string' && /^data:[^,]*;base64,/.exec(uri)
  if (!header) {
    const problem = `glTF: buffers[${index}] (${show(uri ?? 'the GLB chunk')}) holds inverse bind matrices`
    throw new TransformError('bad-gltf', `${problem}. Load it, and pass it to addGltfSkins.`)
  }
  try {
    return new DataView(
      Uint8Array.from(atob(uri.slice(header[0].length)), (character) => character.charCodeAt(0)).buffer,
    )
  } catch {
    throw documentError(`buffers[${index}].uri is not valid base64`)
  }
}

function readMatrices(
  json: GltfSkinDocument,
  index: number,
  count: number,
  load: (buffer: number) => DataView,
): Float32Array {
  const accessor = lookUp(json.accessors, 'accessors', index, "a skin's inverseBindMatrices")
  const place = `accessors[${index}]`
  if (
    accessor.type !== 'MAT4' ||
    accessor.componentType !== FLOAT ||
    accessor.sparse ||
    !(isCount(accessor.count) && accessor.count >= count)
  ) {
    throw documentError(`${place} must hold at least ${count} float MAT4 values, and not be sparse`)
  }
  const {
    buffer,
    byteOffset = 0,
    byteLength,
    byteStride = MATRIX_BYTES,
  } = lookUp(json.bufferViews, 'bufferViews', accessor.bufferView, place)
  const { byteOffset: start = 0 } = accessor
  const bytes = load(buffer)
  const fits =
    [start, byteOffset, byteLength, byteStride].every(isCount) &&
    byteStride >= MATRIX_BYTES &&
    start + (count - 1) * byteStride + MATRIX_BYTES <= byteLength &&
    byteOffset + byteLength <= bytes.byteLength
  if (!fits) throw documentError(`${place} reaches past the end of its bufferView or buffer`)
  return Float32Array.from({ length: count * 16 }, (_, at) =>
    bytes.getFloat32(byteOffset + start + (at >> 4) * byteStride + (at & 15) * 4, true),
  )
}

/**
 * Gives a skin to the entity of every node with a `skin` in a map from `convertGltf`, and returns those entities.
 * `buffers` holds the contents of `json.buffers`, in order; those with a `data:` URI may be left out.
 */
export function addGltfSkins(
  world: World,
  json: GltfSkinDocument,
  entities: ReadonlyMap<GltfNode, EntityId>,
  buffers: readonly (ArrayBufferView | ArrayBuffer | undefined)[] = [],
): EntityId[] {
  requireDocument(json)
  const loaded: DataView[] = []
  const load = (index: number): DataView => {
    const { uri } = lookUp(json.buffers, 'buffers', index, 'a bufferView')
    return (loaded[index] ??= bytesOf(index, uri, buffers[index]))
  }
  const definitions = new Map<EntityId, SkinDefinition>()
  for (const [node, eid] of entities) {
    if (node.skin === undefined) continue
    const skin = lookUp(json.skins, 'skins', node.skin, `the node of entity ${eid}`)
    const place = `skins[${node.skin}].joints`
    const joints = Array.from(listAt(skin.joints, place), (index) => {
      const joint = entities.get(lookUp(json.nodes, 'nodes', index, place))
      if (joint) return joint
      throw new TransformError(
        'bad-skin',
        `glTF: nodes[${index}], in ${place}, was not converted. Convert a scene that holds it.`,
      )
    })
    const accessor = skin.inverseBindMatrices
    definitions.set(eid, {
      joints,
      inverseBindMatrices: accessor === undefined ? undefined : readMatrices(json, accessor, joints.length, load),
    })
  }
  return addSkins(world, definitions)
}
