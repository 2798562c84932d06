import type { EntityId, World } from 'bitecs'
import { AccessorReader } from './accessors.js'
import { documentError, listAt, lookUp, requireDocument, type GltfNode, type GltfSkinDocument } from './document.js'
import { TransformError } from '../../errors/errors.js'
import { addSkins, type SkinDefinition } from '../../features/skinning/skins.js'

function readMatrices(reader: AccessorReader, accessor: number, count: number, skin: number): Float32Array {
  const place = `skins[${skin}].inverseBindMatrices`
  const matrices = reader.read(accessor, 'MAT4', place)
  if (matrices.length < count * 16) throw documentError(`${place} must hold at least ${count} matrices`)
  return matrices.subarray(0, count * 16)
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
  const reader = new AccessorReader(json, buffers, 'addGltfSkins')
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
      inverseBindMatrices:
        accessor === undefined ? undefined : readMatrices(reader, accessor, joints.length, node.skin),
    })
  }
  return addSkins(world, definitions)
}
