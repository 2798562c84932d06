// The functions that every engine's entry point exports, each under the engine's own name.

import type { EntityId, World } from 'bitecs'
import { defineFeature } from '../../world/features.js'
import type { TransformState } from '../../world/state.js'
import type { QueryLinkOptions } from './by-query.js'
import type { LinkOptions } from './driver.js'
import type { EngineLinks } from './links.js'

/** Ties an entity to an engine's object. */
export type Link<Thing> = (world: World, eid: EntityId, object: Thing, options?: LinkOptions) => void

/** Ends an entity's link, if it has one. */
export type Unlink = (world: World, eid: EntityId) => void

/** Finds the entity that an engine's object is linked to. */
export type FindEntity<Thing> = (world: World, object: Thing) => EntityId | null

/** A system, which returns the world that it is given. */
export type LinkSystem = <W extends World>(world: W) => W

/** Keeps an object for each entity that matches a query. Returns a function that ends that, and destroys those left. */
export type LinkByQuery<Base> = <Thing extends Base>(world: World, options: QueryLinkOptions<Thing>) => () => void

interface LinkFunctions<Thing, Links> {
  readonly linksOf: (world: World) => Links
  readonly byQuery: LinkByQuery<Thing>
  readonly link: Link<Thing>
  readonly unlink: Unlink
  readonly findEntity: FindEntity<Thing>
  readonly push: LinkSystem
  readonly pull: LinkSystem
}

export function defineLinks<Thing extends object, Links extends EngineLinks<Thing> = EngineLinks<Thing>>(
  engine: string,
  create: (state: TransformState) => Links,
): LinkFunctions<Thing, Links> {
  const linksOf = defineFeature(engine, create)
  return {
    linksOf,
    byQuery: (world, options) => linksOf(world).queries.add(options as unknown as QueryLinkOptions<Thing>),
    link: (world, eid, object, options) => linksOf(world).link(eid, object, options),
    unlink: (world, eid) => linksOf(world).unlink(eid),
    findEntity: (world, object) => linksOf(world).entityOf(object),
    push(world) {
      linksOf(world).push()
      return world
    },
    pull(world) {
      linksOf(world).pull()
      return world
    },
  }
}
