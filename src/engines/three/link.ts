import type { EntityId, World } from 'bitecs'
import type { Driver } from '../links/driver.js'
import { defineLinks, type Link, type LinkByQuery, type LinkSystem, type Unlink } from '../links/functions.js'
import { MatrixLinks } from '../links/matrix-links.js'
import type { ThreeObject } from './convert.js'
import { THREE_DRIVER } from './driver.js'
import { instancingOf } from './instances.js'

const links = defineLinks<ThreeObject>(
  THREE_DRIVER.engine,
  (state) => new MatrixLinks(state, THREE_DRIVER as Driver<ThreeObject>),
)

/** Ties an entity to a three.js object, in place of any earlier link. Removing the entity unlinks it. */
export const linkThree: Link<ThreeObject> = links.link

/** Has each push make a three.js object for every entity that has come to match a query, and destroy those of the rest. */
export const linkThreeByQuery: LinkByQuery<ThreeObject> = links.byQuery

/** Gives the object back to three.js, or the entity back to the built-in systems. */
export const unlinkThree: Unlink = links.unlink

/** The entity that is linked to an object, or to one instance of an `InstancedMesh`, as a raycast gives them. */
export function getLinkedEntity(world: World, object: ThreeObject, instanceId?: number): EntityId | null {
  const instances = instanceId === undefined ? undefined : instancingOf(world).linkOf(object)
  return instances ? instances.eids[instanceId!] || null : links.findEntity(world, object)
}

/** Copies the world matrices that changed to the linked objects and instanced meshes. Run it after `transformSystem`. */
export function pushToThreeSystem<W extends World>(world: W): W {
  const instancing = instancingOf(world)
  try {
    return links.push(world)
  } finally {
    instancing.push()
  }
}

/**
 * Copies the world matrices of the objects that three.js still drives, and the local values that were written to
 * objects linked with `'both'`. Run it before `transformSystem`.
 */
export const pullFromThreeSystem: LinkSystem = links.pull
