// The functions that every engine's entry point exports, each under the engine's own name.

import type { EntityId, World } from 'bitecs'
import { defineFeature } from '../../world/features.js'
import type { Driver, LinkOptions } from './driver.js'
import { EngineLinks } from './links.js'

/** Ties an entity to an engine's object. */
export type Link<Thing> = (world: World, eid: EntityId, object: Thing, options?: LinkOptions) => void

/** Ends an entity's link, if it has one. */
export type Unlink = (world: World, eid: EntityId) => void

/** Finds the entity that an engine's object is linked to. */
export type FindEntity<Thing> = (world: World, object: Thing) => EntityId | null

/** A system, which returns the world that it is given. */
export type LinkSystem = <W extends World>(world: W) => W

interface LinkFunctions<Thing> {
  readonly link: Link<Thing>
  readonly unlink: Unlink
  readonly findEntity: FindEntity<Thing>
  readonly push: LinkSystem
  readonly pull: LinkSystem
}

export function defineLinks<Thing extends object>(driver: Driver<Thing>): LinkFunctions<Thing> {
  const linksOf = defineFeature(driver.engine, (state) => new EngineLinks(state, driver))
  return {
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
