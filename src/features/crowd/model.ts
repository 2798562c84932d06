// What a crowd must know of a model, whichever engine it came from.
import type { Blueprint } from '../../conversion/blueprint.js'

export interface ModelNode {
  /** The engine's own, which tracks find by name. */
  readonly source: object
  /** Parents come first, and the top has −1. */
  readonly parent: number
  readonly rest: Blueprint
  readonly isHidden: boolean
  readonly weights: readonly number[]
}

/** One matrix of a palette: a node's matrix in the model's space · `inverseBind`. */
export interface Slot {
  readonly node: number
  readonly inverseBind: ArrayLike<number>
}

/** One mesh, line or point cloud. */
export interface ModelPart {
  readonly node: number
  /** Its own node, and the bones that it has weights for. */
  readonly needs: ReadonlySet<number>
  readonly isMirrored: boolean
  readonly morphCount: number
}

/** A node that shows one of its children, by its distance from the camera. */
export interface Switch {
  readonly node: number
  /** In the model's space, at rest. */
  readonly origin: readonly number[]
  /** Nearest first. `hysteresis` is the share of its distance by which a level that is shown holds on. */
  readonly levels: readonly { readonly node: number; readonly distance: number; readonly hysteresis: number }[]
}

export interface Model {
  readonly nodes: readonly ModelNode[]
  readonly slots: readonly Slot[]
  readonly parts: readonly ModelPart[]
  readonly switches: readonly Switch[]
}

export function isAtOrUnder({ nodes }: Model, node: number, top: number): boolean {
  while (node > top) node = nodes[node].parent
  return node === top
}
