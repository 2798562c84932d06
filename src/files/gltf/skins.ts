import type { EntityId, World } from 'bitecs'
import { AccessorReader } from './accessors.js'
import { documentError, listAt, lookUp, requireDocument, type GltfNode, type GltfSkinDocument } from './document.js'
import { show, TransformError, warn } from '../../errors/errors.js'
import { nameOf } from '../../features/animation/clip.js'
import { plainName } from '../../features/animation/node-finder.js'
import { addSkins, type SkinDefinition } from '../../features/skinning/skins.js'
import { stateOf } from '../../world/state.js'

function readMatrices(reader: AccessorReader, accessor: number, count: number, skin: number): Float32Array {
  const place = `skins[${skin}].inverseBindMatrices`
  const matrices = reader.read(accessor, 'MAT4', place)
  if (matrices.length < count * 16) throw documentError(`${place} must hold at least ${count} matrices`)
  return matrices.subarray(0, count * 16)
}

/** Leaves out a name that several items have, since it would be a guess which is meant. */
function byUniqueName<Item>(named: readonly (readonly [unknown, Item])[]): Map<string, Item> {
  const items = new Map<string, Item>()
  const repeated = new Set<string>()
  for (const [node, item] of named) {
    const name = node ? plainName(nameOf(node) ?? '') : ''
    if (!name || items.has(name)) repeated.add(name)
    items.set(name, item)
  }
  for (const name of repeated) items.delete(name)
  return items
}

function matchByName(nodes: readonly GltfNode[], entities: ReadonlyMap<unknown, EntityId>): Map<GltfNode, EntityId> {
  const eids = byUniqueName([...entities])
  const named = [...byUniqueName(Array.from(nodes, (node) => [node, node]))]
  return new Map(named.filter(([name]) => eids.has(name)).map(([name, node]) => [node, eids.get(name)!]))
}

/**
 * Gives a skin to the entity of every node with a `skin` in a map from `convertGltf`, and returns those entities.
 * With any other map, nodes are matched by name, and a skin that cannot be matched gives a warning.
 * `buffers` holds the contents of `json.buffers`, in order; those with a `data:` URI may be left out.
 */
export function addGltfSkins(
  world: World,
  json: GltfSkinDocument,
  entities: ReadonlyMap<unknown, EntityId>,
  buffers: readonly (ArrayBufferView | ArrayBuffer | undefined)[] = [],
): EntityId[] {
  requireDocument(json)
  const reader = new AccessorReader(json, buffers, 'addGltfSkins')
  const definitions = new Map<EntityId, SkinDefinition>()
  const nodes = listAt(json.nodes, 'nodes')
  const isOwnMap = entities.size === 0 || nodes.some((node) => entities.has(node))
  const matched = isOwnMap ? (entities as ReadonlyMap<GltfNode, EntityId>) : matchByName(nodes, entities)
  for (const [node, eid] of matched) {
    if (node.skin === undefined) continue
    const skin = lookUp(json.skins, 'skins', node.skin, `the node of entity ${eid}`)
    const place = `skins[${node.skin}].joints`
    const joints = Array.from(listAt(skin.joints, place), (index) => {
      const joint = matched.get(lookUp(json.nodes, 'nodes', index, place)) ?? 0
      if (joint || !isOwnMap) return joint
      throw new TransformError(
        'bad-skin',
        `glTF: nodes[${index}], in ${place}, was not converted. Convert a scene that holds it.`,
      )
    })
    if (joints.includes(0)) continue
    const accessor = skin.inverseBindMatrices
    definitions.set(eid, {
      joints,
      inverseBindMatrices:
        accessor === undefined ? undefined : readMatrices(reader, accessor, joints.length, node.skin),
    })
  }
  const skinned = addSkins(world, definitions)
  for (const [index, node] of isOwnMap ? [] : nodes.entries()) {
    if (node?.skin === undefined || definitions.has(matched.get(node)!)) continue
    const problem = `glTF: nodes[${index}] (${show(node.name)}) gets no skin, as it or a joint has no single namesake in the map`
    warn(
      stateOf(world).settings,
      'no-target',
      `${problem}. Pass the map from convertGltf, or give the nodes unique names.`,
    )
  }
  return skinned
}
