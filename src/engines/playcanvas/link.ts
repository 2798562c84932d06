import type { EntityId, World } from 'bitecs'
import type { Driver, LinkOptions } from '../links/driver.js'
import { defineLinks } from '../links/links.js'
import type { PlayCanvasNode } from './convert.js'
import { PLAYCANVAS_DRIVER } from './driver.js'

const linksOf = defineLinks(PLAYCANVAS_DRIVER as Driver<PlayCanvasNode>)

/** Ties an entity to a PlayCanvas node, in place of any earlier link. Removing the entity unlinks it. */
export function linkPlayCanvas(world: World, eid: EntityId, node: PlayCanvasNode, options?: LinkOptions): void {
  linksOf(world).link(eid, node, options)
}

/** Gives the node back to PlayCanvas, or the entity back to the built-in systems. */
export function unlinkPlayCanvas(world: World, eid: EntityId): void {
  linksOf(world).unlink(eid)
}

/** The entity that is linked to a node, such as the `node` of a picked mesh instance. */
export function getLinkedEntity(world: World, node: PlayCanvasNode): EntityId | null {
  return linksOf(world).entityOf(node)
}

/** Copies the world matrices that changed to the linked nodes. Run it after `transformSystem`. */
export function pushToPlayCanvasSystem<W extends World>(world: W): W {
  linksOf(world).push()
  return world
}

/**
 * Copies the world matrices of the nodes that PlayCanvas still drives, and the local values that were written to nodes
 * linked with `'both'`. Run it before `transformSystem`.
 */
export function pullFromPlayCanvasSystem<W extends World>(world: W): W {
  linksOf(world).pull()
  return world
}
