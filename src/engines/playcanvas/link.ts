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
import type { PlayCanvasNode } from './convert.js'
import { PLAYCANVAS_DRIVER } from './driver.js'

const links = defineLinks<PlayCanvasNode>(
  PLAYCANVAS_DRIVER.engine,
  (state) => new MatrixLinks(state, PLAYCANVAS_DRIVER as Driver<PlayCanvasNode>),
)

/** Ties an entity to a PlayCanvas node, in place of any earlier link. Removing the entity unlinks it. */
export const linkPlayCanvas: Link<PlayCanvasNode> = links.link

/** Has each push make a PlayCanvas node for every entity that has come to match a query, and destroy those of the rest. */
export const linkPlayCanvasByQuery: LinkByQuery<PlayCanvasNode> = links.byQuery

/** Gives the node back to PlayCanvas, or the entity back to the built-in systems. */
export const unlinkPlayCanvas: Unlink = links.unlink

/** The entity that is linked to a node, such as the `node` of a picked mesh instance. */
export const getLinkedEntity: FindEntity<PlayCanvasNode> = links.findEntity

/** Copies the world matrices that changed to the linked nodes. Run it after `transformSystem`. */
export const pushToPlayCanvasSystem: LinkSystem = links.push

/**
 * Copies the world matrices of the nodes that PlayCanvas still drives, and the local values that were written to nodes
 * linked with `'both'`. Run it before `transformSystem`.
 */
export const pullFromPlayCanvasSystem: LinkSystem = links.pull
