import type { EntityId, World } from 'bitecs'
import type { Driver, LinkOptions } from '../links/driver.js'
import { defineLinks } from '../links/links.js'
import type { BabylonNode } from './convert.js'
import { BABYLON_DRIVER } from './driver.js'

const linksOf = defineLinks(BABYLON_DRIVER as Driver<BabylonNode>)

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

/** The entity that is linked to a node, such as a picked mesh or instance. */
export function getLinkedEntity(world: World, node: BabylonNode): EntityId | null {
  return linksOf(world).entityOf(node)
}

/** Copies the world matrices that changed to the linked nodes. Run it after `transformSystem`. */
export function pushToBabylonSystem<W extends World>(world: W): W {
  linksOf(world).push()
  return world
}

/**
 * Copies the world matrices of the nodes that Babylon still drives, and the local values that were written to nodes
 * linked with `'both'`. Run it before `transformSystem`.
 */
export function pullFromBabylonSystem<W extends World>(world: W): W {
  linksOf(world).pull()
  return world
}
