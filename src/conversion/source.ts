// What the walker asks of a kind of scene graph.
import { faultInNumbers, show } from '../errors/errors.js'
import { toList } from '../maths/vectors.js'
import type { Blueprint } from './blueprint.js'

/** A node's transform. The walker uses `live` as far as it gives the exact matrix, and falls back on the matrix. */
export interface NodeSpec {
  /** The components that keep the node animatable. */
  live?: Blueprint
  /** The exact local matrix, if `live` is not it by construction. */
  local?: Float64Array
  /** The exact world matrix, if the source finds it by other means than parent · local. */
  world?: Float64Array
  /** `world` holds whatever the parent does. */
  ignoresParent?: boolean
  /** The node is placed as a root is, whatever its parent. */
  skipsParent?: boolean
  /** A matrix to the left of `live`. */
  offset?: Float64Array
  /** The names of attributes that move the node in its source, and not here. */
  unsupported?: readonly string[]
  /** The scale of the parent's that the node cancels. */
  cancels?: ArrayLike<number>
  isStatic?: boolean
  /** What the entity will not follow later, completing "Node X …". */
  caveat?: string
}

export interface Source<Node> {
  children(node: Node): Iterable<Node> | null | undefined
  /** Only asked of the roots and their ancestors. */
  parent?(node: Node): Node | null | undefined
  name?(node: Node): unknown
  /** Called for parents first. */
  describe(node: Node, parent: { readonly node: Node; readonly world: Float64Array } | undefined): NodeSpec
}

/** Joins those that apply into one `caveat`, which is empty if none does. */
export function joinCaveats(...caveats: (string | false | undefined)[]): string {
  return caveats.filter(Boolean).join(', and ')
}

/** Thrown by a source; the walker adds the node's path. */
export class NodeFault extends Error {}

export function readNumbers(value: unknown, what: string, length: number): Float64Array {
  if (length === 3 || length === 4) value = toList(value, length)
  const fault = faultInNumbers(value, length, true)
  if (fault) throw new NodeFault(`${what} ${fault}`)
  return new Float64Array(value as ArrayLike<number>)
}

export function readOptional(value: unknown, what: string, length: number): Float64Array | undefined {
  return value === undefined ? undefined : readNumbers(value, what, length)
}

export function readFlag(value: unknown, what: string): boolean {
  if (value === undefined || typeof value === 'boolean' || value === 0 || value === 1) return Boolean(value)
  throw new NodeFault(`${what} must be true or false, but is ${show(value)}`)
}

export function requireObject(node: unknown): void {
  if (typeof node !== 'object' || !node || Array.isArray(node))
    throw new NodeFault(`it must be an object, but is ${show(node)}`)
}
