import type { EntityId, World } from 'bitecs'
import { show, TransformError } from '../../errors/errors.js'
import { optionError } from '../../errors/options.js'
import type { QueryLinkOptions } from '../links/by-query.js'
import type { LinkOptions } from '../links/driver.js'
import { defineLinks, type FindEntity, type LinkSystem, type Unlink } from '../links/functions.js'
import { PlaneLinks } from '../links/plane/links.js'
import { PIXI_DRIVER } from './driver.js'
import type { PixiContainer, PixiObject, PixiParticleContainer } from './objects.js'
import { containersOfParticles, isParticle } from './particles.js'

/** What `linkPixi` and `linkPixiByQuery` take besides the other engines' options. */
export interface ParticleOptions {
  /** The container that a `Particle` is in, so that it can be placed, uploaded and removed there. */
  readonly container?: PixiParticleContainer
}

const links = defineLinks<PixiObject, PlaneLinks<PixiObject>>(
  PIXI_DRIVER.engine,
  (state) => new PlaneLinks(state, PIXI_DRIVER),
)

export const camerasOf = (world: World): WeakSet<PixiObject> => links.linksOf(world).cameras

function requireParticleContainer(container: unknown): void {
  if (container === undefined || 'particleChildren' in Object(container)) return
  throw optionError('container', 'a ParticleContainer', container)
}

function noteContainer<Thing extends PixiObject>(
  eid: EntityId,
  object: Thing,
  container?: PixiParticleContainer,
): Thing {
  if (!container) containersOfParticles.delete(object)
  else if (isParticle(Object(object) as Thing)) containersOfParticles.set(object, container)
  else if (Object(object) === object) {
    throw new TransformError('bad-link', `Entity ${eid}: the option container is only for a Particle. Leave it out.`)
  }
  return object
}

/** Ties an entity to a PixiJS container or particle, in place of any earlier link. Removing the entity unlinks it. */
export function linkPixi(
  world: World,
  eid: EntityId,
  object: PixiObject,
  options: LinkOptions & ParticleOptions = {},
): void {
  const { container, ...others } = options
  requireParticleContainer(container)
  const earlier = containersOfParticles.get(object)
  try {
    links.link(world, eid, noteContainer(eid, object, container), others)
  } catch (error) {
    noteContainer(eid, object, earlier)
    throw error
  }
}

/**
 * Has each push make a PixiJS object for every entity that has come to match a query, and destroy those of the rest.
 * Returns a function that ends that, and destroys those left.
 */
export function linkPixiByQuery<Thing extends PixiObject>(
  world: World,
  options: QueryLinkOptions<Thing> & ParticleOptions,
): () => void {
  const { container, create, ...others } = Object(options) as typeof options
  requireParticleContainer(container)
  const createIn = (eid: EntityId): Thing => noteContainer(eid, create(eid), container)
  return links.byQuery(world, { ...others, create: typeof create === 'function' ? createIn : create })
}

/**
 * Makes a container's own space the world's for all that is under it, so that moving, scaling or turning it (or the
 * stage above it) moves the view. Otherwise the world's space is PixiJS's global one.
 */
export function setPixiCamera(world: World, container: PixiContainer, isCamera = true): void {
  if (PIXI_DRIVER.check(Object(container) as PixiObject, 'pull') || isParticle(container))
    throw new TransformError('bad-link', `Pass setPixiCamera a PixiJS Container, not ${show(container)}.`)
  links.linksOf(world).setCamera(container, isCamera)
}

/** Gives the object back to PixiJS, or the entity back to the built-in systems. */
export const unlinkPixi: Unlink = links.unlink

/** The entity that is linked to an object, such as the target of a pointer event. */
export const getLinkedEntity: FindEntity<PixiObject> = links.findEntity

/** Places the linked objects whose entities have moved. Run it after `transformSystem`. */
export const pushToPixiSystem: LinkSystem = links.push

/**
 * Copies the world matrices of the objects that PixiJS still drives, and the local values that were written to objects
 * linked with `'both'`. Run it before `transformSystem`.
 */
export const pullFromPixiSystem: LinkSystem = links.pull
