import type { EntityId, World } from 'bitecs'
import { withZ, type Vector, type Xyzw } from '../maths/vectors.js'
import { Blueprint } from './blueprint.js'
import { convert, type ConversionOptions } from './convert.js'
import { readFlag, readNumbers, readOptional, requireObject, type NodeSpec, type Source } from './source.js'

/** A node's local transform. */
export interface NodeTransform {
  readonly position?: ArrayLike<number> | Vector
  /** A quaternion: x, y, z, w. */
  readonly rotation?: ArrayLike<number> | Xyzw
  /** A number gives `Scale`, and a vector `NonUniformScale`. */
  readonly scale?: number | ArrayLike<number> | Vector
  /** 16 numbers, column-major, in place of the three above. */
  readonly matrix?: ArrayLike<number>
  /** Bakes the node into `Static` and `LocalToWorld`. */
  readonly static?: boolean
}

/** What `convertScene` reads when it has no adapter. */
export interface SceneNode extends NodeTransform {
  readonly name?: string
  /** Read on the roots and their ancestors alone, to place a partial hierarchy in the world. */
  readonly parent?: SceneNode | null
  readonly children?: readonly SceneNode[]
}

/** Teaches `convertScene` a graph of your own. */
export interface SceneAdapter<Node> {
  transform(node: Node): NodeTransform
  children(node: Node): Iterable<Node> | null | undefined
  /** Needed only for partial hierarchies. */
  parent?(node: Node): Node | null | undefined
  /** For messages. */
  name?(node: Node): string | undefined
}

const PLAIN_NODES: SceneAdapter<SceneNode> = {
  transform: (node) => node,
  children: (node) => node.children,
  parent: (node) => node.parent,
  name: (node) => node.name,
}

function describe(transform: NodeTransform): NodeSpec {
  requireObject(transform)
  const { position, rotation, scale, matrix } = transform
  const isStatic = readFlag(transform.static, 'static')
  if (matrix !== undefined) return { local: readNumbers(matrix, 'matrix', 16), isStatic }
  const scales =
    typeof scale === 'number' ? readNumbers([scale], 'scale', 1) : readOptional(withZ(scale, 1), 'scale', 3)
  return {
    live: Blueprint.fromTrs(
      readOptional(withZ(position, 0), 'position', 3),
      readOptional(rotation, 'rotation', 4),
      scales,
    ),
    isStatic,
  }
}

/**
 * Makes an entity for each node under `roots`, and returns a map from node to entity. After one update, every
 * `LocalToWorld` is its node's world matrix. If it throws, the world is as it was.
 */
export function convertScene<Node>(
  world: World,
  roots: Node | readonly Node[],
  options: ConversionOptions<Node> & { adapter: SceneAdapter<Node> },
): Map<Node, EntityId>
export function convertScene(
  world: World,
  roots: SceneNode | readonly SceneNode[],
  options?: ConversionOptions<SceneNode>,
): Map<SceneNode, EntityId>
export function convertScene<Node>(
  world: World,
  roots: Node | readonly Node[],
  options: ConversionOptions<Node> & { adapter?: SceneAdapter<Node> } = {},
): Map<Node, EntityId> {
  const adapter = options.adapter ?? (PLAIN_NODES as SceneAdapter<Node>)
  const source: Source<Node> = {
    children: (node) => adapter.children(node),
    parent: (node) => adapter.parent?.(node),
    name: (node) => adapter.name?.(node),
    describe: (node) => describe(adapter.transform(node)),
  }
  return convert(world, roots, source, { ...options, adapter: undefined } as ConversionOptions<Node>)
}
