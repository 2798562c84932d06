import type { EntityId, World } from 'bitecs'
import type { PlayCanvasNode } from './convert.js'
import { copyInto, defineLinks, type LinkOptions, type Takeover } from '../links.js'

/** PlayCanvas has no public way to set a world matrix, and its setters would lose shear. */
interface Internals {
  _sync(): void
  _dirtifyWorld(): void
  _dirtyWorld: boolean
}

function takeOver(node: PlayCanvasNode): Takeover {
  const internals = node as unknown as Internals
  const { data } = node.getWorldTransform()
  internals._sync = (): void => {
    node.getLocalTransform()
    internals._dirtyWorld = false
  }
  return {
    push(matrices, at): void {
      copyInto(data, matrices, at)
      // Renews the bounds, the normal matrix and the children that the engine still drives.
      internals._dirtifyWorld()
    },
    restore(): void {
      Reflect.deleteProperty(node, '_sync')
      internals._dirtifyWorld()
    },
  }
}

const linksOf = defineLinks<PlayCanvasNode>({
  engine: 'PlayCanvas',
  check: (node) => ('getWorldTransform' in node ? undefined : 'a PlayCanvas GraphNode'),
  takeOver,
  worldMatrix: (node) => node.getWorldTransform().data,
})

/** Ties an entity to a PlayCanvas node, in place of any earlier link. Removing the entity unlinks it. */
export function linkPlayCanvas(world: World, eid: EntityId, node: PlayCanvasNode, options?: LinkOptions): void {
  linksOf(world).link(eid, node, options)
}

/** Gives the node back to PlayCanvas, or the entity back to the built-in systems. */
export function unlinkPlayCanvas(world: World, eid: EntityId): void {
  linksOf(world).unlink(eid)
}

/** Copies the world matrices that changed to the linked nodes. Run it after `transformSystem`. */
export function pushToPlayCanvasSystem<W extends World>(world: W): W {
  linksOf(world).push()
  return world
}

/** Copies the world matrices of the nodes that PlayCanvas still drives. Run it before `transformSystem`. */
export function pullFromPlayCanvasSystem<W extends World>(world: W): W {
  linksOf(world).pull()
  return world
}
