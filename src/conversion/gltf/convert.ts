import type { EntityId, World } from 'bitecs'
import { show, TransformError } from '../../errors/errors.js'
import { Blueprint } from '../blueprint.js'
import { convert, type ConversionOptions } from '../convert.js'
import { NodeFault, readNumbers, readOptional, requireObject, type NodeSpec, type Source } from '../source.js'

/** The parts of a glTF 2.0 node that conversion reads. */
export interface GltfNode {
  readonly name?: string
  readonly matrix?: readonly number[]
  readonly translation?: readonly number[]
  readonly rotation?: readonly number[]
  readonly scale?: readonly number[]
  readonly children?: readonly number[]
  readonly skin?: number
}

/** The parts of a glTF 2.0 document that conversion reads. */
export interface GltfDocument<Node extends GltfNode = GltfNode> {
  readonly scene?: number
  readonly scenes?: readonly { readonly nodes?: readonly number[] }[]
  readonly nodes?: readonly Node[]
}

/** Options of `convertGltf`. */
export interface GltfOptions<Node> extends ConversionOptions<Node> {
  /** By default the document's own choice, or else the first. A document with no scenes gives all its nodes. */
  scene?: number
}

const MAX_LIST_LENGTH = 10_000_000

export function documentError(problem: string): TransformError {
  return new TransformError('bad-gltf', `glTF: ${problem}. Correct the file, or export it again.`)
}

export function requireDocument(json: unknown): void {
  if (typeof json === 'object' && json && !Array.isArray(json) && !('byteLength' in json)) return
  throw new TransformError('bad-gltf', `Expected a parsed glTF document, not ${show(json)}. Parse the file first.`)
}

/** Why `list[index]` is not an object, or nothing if it is. */
function faultInIndex(list: unknown, listName: string, index: unknown): string | undefined {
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
  const source: Source<Node> = {
    describe,
    name(node): string {
      // Names need not be unique, so the index goes with them.
      indices ??= new Map(json.nodes!.map((item, index) => [item, index]))
      return `nodes[${indices.get(node)}]${typeof node.name === 'string' ? ` ${node.name}` : ''}`
    },
    children({ children = [] }): Node[] {
      if (!Array.isArray(children)) throw new NodeFault(`children must be an array, but is ${show(children)}`)
      return Array.from(children as number[], (index) => {
        const fault = faultInIndex(json.nodes, 'nodes', index)
        if (fault) throw new NodeFault(`among its children, ${fault}`)
        return json.nodes![index]
      })
    },
  }
  return convert(world, roots, source, options)
}
