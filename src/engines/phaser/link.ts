import {
  defineLinks,
  type FindEntity,
  type Link,
  type LinkByQuery,
  type LinkSystem,
  type Unlink,
} from '../links/functions.js'
import type { PlaneDriver } from '../links/plane/driver.js'
import { PlaneLinks } from '../links/plane/links.js'
import { PHASER_DRIVER, type PhaserObject } from './driver.js'

const driver = PHASER_DRIVER as unknown as PlaneDriver<PhaserObject>
const links = defineLinks<PhaserObject>(driver.engine, (state) => new PlaneLinks(state, driver))

/** Ties an entity to a Phaser game object, in place of any earlier link. Removing the entity unlinks it. */
export const linkPhaser: Link<PhaserObject> = links.link

/** Has each push make a game object for every entity that has come to match a query, and destroy those of the rest. */
export const linkPhaserByQuery: LinkByQuery<PhaserObject> = links.byQuery

/** Gives the object back to Phaser, or the entity back to the built-in systems. */
export const unlinkPhaser: Unlink = links.unlink

/** The entity that is linked to a game object, such as one that was clicked or has collided. */
export const getLinkedEntity: FindEntity<PhaserObject> = links.findEntity

/** Places the linked objects whose entities have moved. Run it after `transformSystem`. */
export const pushToPhaserSystem: LinkSystem = links.push

/**
 * Copies the world matrices of the objects that Phaser still drives, and the local values that were written to objects
 * linked with `'both'`. Run it after the physics, and before `transformSystem`.
 */
export const pullFromPhaserSystem: LinkSystem = links.pull
