import type { EntityId, World } from 'bitecs'
import { show, warn } from '../../errors/errors.js'
import { stateOf } from '../../world/state.js'
import { Blueprint } from '../blueprint.js'
import { convert, type ConversionOptions } from '../convert.js'
import { defaultWeightsOf } from '../default-weights.js'
import { NodeFault, readNumbers, readOptional, requireObject, type NodeSpec, type Source } from '../source.js'
import { AccessorReader } from '../../files/gltf/accessors.js'
import {
  faultInIndex,
  listAt,
  lookUp,
  meshWeightsOf,
  requireDocument,
  type GltfBuffers,
  type GltfDocument,
  type GltfNode,
} from '../../files/gltf/document.js'
import { instancingOfNode, readInstances } from '../../files/gltf/instancing.js'

/** Options of `convertGltf`. */
export interface GltfOptions<Node> extends ConversionOptions<Node> {
  /** By default the document's own choice, or else the first. A document with no scenes gives all its nodes. */
  scene?: number
  /**
   * With them, a node with `EXT_mesh_gpu_instancing` gets a child per instance. Its key in the map is a new node, with
   * `mesh` and its number as `instance`.
   */
  buffers?: GltfBuffers
}

/** The nodes that are nobody's child. A cycle has no such node, so one of its members stands in, for the walker to refuse. */
function parentlessNodes<Node extends GltfNode>(nodes: readonly Node[]): Node[] {
  const childrenOf = (index: number): readonly number[] =>
    listAt(lookUp(nodes, 'nodes', index, 'nodes').children, `nodes[${index}].children`)
  const indices = [...nodes.keys()]
  const parents = new Map(indices.flatMap((index) => childrenOf(index).map((child) => [child, index] as const)))
  const roots = indices.filter((index) => !parents.has(index))
  const reached = new Set(roots)
  for (const index of reached)
    for (const child of childrenOf(index)) if (!faultInIndex(nodes, 'nodes', child)) reached.add(child)
  let stray = indices.find((index) => !reached.has(index))
  for (; stray !== undefined && !reached.has(stray); stray = parents.get(stray)) reached.add(stray)
  return [...roots, ...(stray === undefined ? [] : [stray])].map((index) => nodes[index])
}

function rootsOf<Node extends GltfNode>(json: GltfDocument<Node>, chosen: number | undefined): Node[] {
  const nodes = listAt(json.nodes, 'nodes')
  const index = chosen ?? json.scene
  if (index === undefined && listAt(json.scenes, 'scenes').length === 0) return parentlessNodes(nodes)
  const scene = lookUp(json.scenes, 'scenes', index ?? 0, chosen === undefined ? 'scene' : 'the scene option')
  const place = `scenes[${index ?? 0}].nodes`
  return Array.from(listAt(scene.nodes, place), (node) => lookUp(nodes, 'nodes', node, place))
}

function describe(node: GltfNode): NodeSpec {
  requireObject(node)
  if (node.matrix !== undefined) return { local: readNumbers(node.matrix, 'matrix', 16) }
  const translation = readOptional(node.translation, 'translation', 3)
  return {
    live: Blueprint.fromTrs(
      translation,
      readOptional(node.rotation, 'rotation', 4),
      readOptional(node.scale, 'scale', 3),
    ),
  }
}

/** Converts one scene of a parsed glTF 2.0 document. The keys of the map are the objects in `json.nodes`. */
export function convertGltf<Node extends GltfNode>(
  world: World,
  json: GltfDocument<Node>,
  options: GltfOptions<Node> = {},
): Map<Node, EntityId> {
  requireDocument(json)
  const roots = rootsOf(json, options.scene)
  let indices: Map<Node, number> | undefined
  const reader = options.buffers && new AccessorReader(json, options.buffers, 'convertGltf')
  const name = (node: Node): string => {
    // Names need not be unique, so the index goes with them.
    indices ??= new Map(json.nodes!.map((item, index) => [item, index]))
    if (!indices.has(node)) return `instance ${(node as { instance?: number }).instance}`
    return `nodes[${indices.get(node)}]${typeof node.name === 'string' ? ` ${node.name}` : ''}`
  }
  const source: Source<Node> = {
    describe,
    name,
    *children(node): Generator<Node> {
      const { children = [] } = node
      if (!Array.isArray(children)) throw new NodeFault(`children must be an array, but is ${show(children)}`)
      for (const index of children as number[]) {
        const fault = faultInIndex(json.nodes, 'nodes', index)
        if (fault) throw new NodeFault(`among its children, ${fault}`)
        yield json.nodes![index]
      }
      if (reader && instancingOfNode(node)) yield* readInstances(node, reader, show(name(node)))
    },
  }
  const entities = convert(world, roots, source, {
    ...options,
    scene: undefined,
    buffers: undefined,
  } as ConversionOptions<Node>)
  for (const node of entities.keys()) {
    const weights = meshWeightsOf(json, node)
    if (weights) defaultWeightsOf(world).byNode.set(node, weights)
  }
  const instanced = reader ? [] : [...entities.keys()].filter(instancingOfNode)
  if (instanced.length > 0) {
    const message = `Node ${show(name(instanced[0]))} has EXT_mesh_gpu_instancing, but got one entity. Pass convertGltf { buffers }.`
    warn(
      stateOf(world).settings,
      'instances-skipped',
      message,
      instanced.map((node) => entities.get(node)!),
    )
  }
  return entities
}
