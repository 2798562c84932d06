import type { Driver } from '../links/driver.js'
import {
  defineLinks,
  type FindEntity,
  type Link,
  type LinkByQuery,
  type LinkSystem,
  type Unlink,
} from '../links/functions.js'
import { MatrixLinks } from '../links/matrix-links.js'
import type { BabylonNode } from './convert.js'
import { BABYLON_DRIVER } from './driver.js'

const links = defineLinks<BabylonNode>(
  BABYLON_DRIVER.engine,
  (state) => new MatrixLinks(state, BABYLON_DRIVER as Driver<BabylonNode>),
)

/**
 * Ties an entity to a Babylon node, in place of any earlier link. Removing the entity unlinks it.
 * Only a `TransformNode` or a mesh can be pushed to.
 */
export const linkBabylon: Link<BabylonNode> = links.link

/** Has each push make a Babylon node for every entity that has come to match a query, and destroy those of the rest. */
export const linkBabylonByQuery: LinkByQuery<BabylonNode> = links.byQuery

/** Gives the node back to Babylon, or the entity back to the built-in systems. */
export const unlinkBabylon: Unlink = links.unlink

/** The entity that is linked to a node, such as a picked mesh or instance. */
export const getLinkedEntity: FindEntity<BabylonNode> = links.findEntity

/** Copies the world matrices that changed to the linked nodes. Run it after `transformSystem`. */
export const pushToBabylonSystem: LinkSystem = links.push

/**
 * Copies the world matrices of the nodes that Babylon still drives, and the local values that were written to nodes
 * linked with `'both'`. Run it before `transformSystem`.
 */
export const pullFromBabylonSystem: LinkSystem = links.pull
