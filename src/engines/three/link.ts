import type { EntityId, World } from 'bitecs'
import type { Driver, LinkOptions } from '../links/driver.js'
import { defineLinks } from '../links/links.js'
import type { ThreeObject } from './convert.js'
import { THREE_DRIVER } from './driver.js'
import { instancingOf } from './instances.js'

const linksOf = defineLinks(THREE_DRIVER as Driver<ThreeObject>)

/** Ties an entity to a three.js object, in place of any earlier link. Removing the entity unlinks it. */
export function linkThree(world: World, eid: EntityId, object: ThreeObject, options?: LinkOptions): void {
  linksOf(world).link(eid, object, options)
}

/** Gives the object back to three.js, or the entity back to the built-in systems. */
export function unlinkThree(world: World, eid: EntityId): void {
  linksOf(world).unlink(eid)
}

/** The entity that is linked to an object, or to one instance of an `InstancedMesh`, as a raycast gives them. */
export function getLinkedEntity(world: World, object: ThreeObject, instanceId?: number): EntityId | null {
  const instances = instanceId === undefined ? undefined : instancingOf(world).linkOf(object)
  return instances ? instances.eids[instanceId!] || null : linksOf(world).entityOf(object)
}

/** Copies the world matrices that changed to the linked objects and instanced meshes. Run it after `transformSystem`. */
export function pushToThreeSystem<W extends World>(world: W): W {
  linksOf(world).push()
  instancingOf(world).push()
  return world
}

/**
 * Copies the world matrices of the objects that three.js still drives, and the local values that were written to
 * objects linked with `'both'`. Run it before `transformSystem`.
 */
export function pullFromThreeSystem<W extends World>(world: W): W {
  linksOf(world).pull()
  return world
}
