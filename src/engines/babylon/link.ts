import type { EntityId, World } from 'bitecs'
import {
  freshWorldMatrix,
  isTransformNode,
  type BabylonMatrix,
  type BabylonNode,
  type BabylonTransformNode,
} from './convert.js'
import { copyInto, defineLinks, type LinkOptions, type Takeover } from '../links.js'

/** What Babylon's own recomputation updates, and freezing does not. */
interface Internals {
  freezeWorldMatrix(matrix: BabylonMatrix): unknown
  _childUpdateId: number
  _isAbsoluteSynced: boolean
  _worldMatrixDeterminantIsDirty: boolean
}

function takeOver(thing: BabylonNode): Takeover {
  const node = thing as BabylonTransformNode
  const internals = thing as unknown as Internals
  const wasFrozen = node.isWorldMatrixFrozen
  const ownMatrix = node.getWorldMatrix()
  const matrix = ownMatrix.clone()
  const show = (shown: BabylonMatrix): void => {
    internals.freezeWorldMatrix(shown)
    internals._childUpdateId++
    internals._isAbsoluteSynced = false
    internals._worldMatrixDeterminantIsDirty = true
  }
  show(matrix)
  // Babylon recomputes even a frozen node once something marks it dirty, as assigning its position does.
  node.computeWorldMatrix = (): BabylonMatrix => matrix
  return {
    push(matrices, at): void {
      copyInto(matrix.m as Float32Array, matrices, at)
      matrix.markAsUpdated()
      show(matrix)
    },
    restore(): void {
      Reflect.deleteProperty(node, 'computeWorldMatrix')
      show(ownMatrix)
      if (!wasFrozen) node.unfreezeWorldMatrix()
    },
  }
}

const linksOf = defineLinks<BabylonNode>({
  engine: 'Babylon',
  check(node, direction): string | undefined {
    if (direction === 'push')
      return isTransformNode(node) ? undefined : 'a TransformNode or a mesh (put a camera or light under one)'
    return 'getWorldMatrix' in node ? undefined : 'a Babylon Node'
  },
  takeOver,
  worldMatrix: freshWorldMatrix,
})

/**
 * Ties an entity to a Babylon node, in place of any earlier link. Removing the entity unlinks it.
 * Only a `TransformNode` or a mesh can be pushed to.
 */
export function linkBabylon(world: World, eid: EntityId, node: BabylonNode, options?: LinkOptions): void {
  linksOf(world).link(eid, node, options)
}

/** Gives the node back to Babylon, or the entity back to the built-in systems. */
export function unlinkBabylon(world: World, eid: EntityId): void {
  linksOf(world).unlink(eid)
}

/** Copies the world matrices that changed to the linked nodes. Run it after `transformSystem`. */
export function pushToBabylonSystem<W extends World>(world: W): W {
  linksOf(world).push()
  return world
}

/** Copies the world matrices of the nodes that Babylon still drives. Run it before `transformSystem`. */
export function pullFromBabylonSystem<W extends World>(world: W): W {
  linksOf(world).pull()
  return world
}
