import type { EntityId, World } from 'bitecs'
import { Blueprint } from '../../conversion/blueprint.js'
import { convert, type ConversionOptions } from '../../conversion/convert.js'
import { readNumbers, requireObject, type NodeSpec, type Source } from '../../conversion/source.js'
import type { Xyz, Xyzw } from '../../maths/vectors.js'
import { readXyz, readXyzw } from '../fields.js'
import { describeAsPushed } from '../links/overrides.js'

/** The parts of a PlayCanvas `GraphNode` or `Entity` that this package uses. */
export interface PlayCanvasNode {
  readonly name: string
  readonly parent: PlayCanvasNode | null
  readonly children: readonly PlayCanvasNode[]
  readonly scaleCompensation: boolean
  getLocalPosition(): Xyz
  getLocalRotation(): Xyzw
  getLocalScale(): Xyz
  getLocalTransform(): unknown
  getWorldTransform(): { readonly data: Float32Array }
}

/** The type of every node in a graph with this root: `GraphNode`, for a real one. */
export type PlayCanvasNodeOf<Root extends PlayCanvasNode> = Root | Root['children'][number]

/** Whether the node is a UI element, whose anchors and screen take part in its world matrix. */
export function isOnScreen(node: PlayCanvasNode): boolean {
  return Boolean((node as { element?: { screen: unknown } }).element?.screen)
}

function describe(node: PlayCanvasNode): NodeSpec {
  requireObject(node)
  const position = readXyz(node.getLocalPosition(), 'its position')
  const live = Blueprint.fromTrs(
    position,
    readXyzw(node.getLocalRotation(), 'its rotation'),
    readXyz(node.getLocalScale(), 'its scale'),
  )
  // Asked of every node, parents first, so that the engine never has to recurse up a long chain.
  const world = node.getWorldTransform().data
  if (isOnScreen(node)) {
    const caveat = 'is laid out by a screen, and will not follow its anchors'
    return { live, world: readNumbers(world, 'its world matrix', 16), caveat }
  }
  if (!node.scaleCompensation || !node.parent) return { live }
  // ParentScaleInverse matches this only under evenly scaled grandparents, so `world` is given to check it by.
  return {
    live,
    cancels: readXyz(node.parent.getLocalScale(), "its parent's scale"),
    world: readNumbers(world, 'its world matrix', 16),
  }
}

const PLAYCANVAS: Source<PlayCanvasNode> = {
  describe: (node) => describeAsPushed(node, describe),
  children: (node) => node.children,
  parent: (node) => node.parent,
  name: (node) => node.name,
}

/** Converts PlayCanvas nodes, enabled or not, and their descendants, and returns a map from node to entity. */
export function convertPlayCanvas<Root extends PlayCanvasNode>(
  world: World,
  roots: Root | readonly Root[],
  options: ConversionOptions<PlayCanvasNodeOf<Root>> = {},
): Map<PlayCanvasNodeOf<Root>, EntityId> {
  return convert<PlayCanvasNodeOf<Root>>(world, roots, PLAYCANVAS, options)
}
