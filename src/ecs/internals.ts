// Everything that leans on how bitECS 0.4 works inside. The tests run each piece against the real library.
import { $internal, registerQuery, type EntityId, type InternalWorld, type World, type WorldContext } from 'bitecs'

function contextOf(world: World): WorldContext {
  return (world as InternalWorld)[$internal]
}

/** An object that lives exactly as long as the world's contents: `resetWorld` and `deleteWorld` both drop it. */
export function contentsOf(world: World): object | undefined {
  return (world as Partial<InternalWorld> | undefined)?.[$internal]?.componentMap
}

/**
 * An object that stands for this one life of the id, or nothing if the entity is not in this world.
 * `entityExists` cannot tell a recycled id from the old one, nor the worlds of a shared index apart.
 */
export function lifeOf(world: World, eid: EntityId): object | undefined {
  return contextOf(world).entityComponents.get(eid)
}

export function highestId(world: World): number {
  return contextOf(world).entityIndex.maxId
}

/** The id that `addEntity` will give after `skipped` more calls. */
export function upcomingId(world: World, skipped: number): EntityId {
  const { dense, aliveCount, maxId } = contextOf(world).entityIndex
  return dense[aliveCount + skipped] ?? maxId + 1 + aliveCount + skipped - dense.length
}

/** A record of who has one component, which its owner keeps. */
export interface Roster {
  readonly has: (eid: EntityId) => boolean
  readonly added: (eid: EntityId) => void
  readonly removed: (eid: EntityId) => void
}

const doNothing = (): void => {}
const NO_PENDING_REMOVALS = {
  has: (): boolean => false,
  add: doNothing,
  remove: doNothing,
  reset: doNothing,
  dense: [],
}

/**
 * `onAdd` and `onRemove` for one component, without the sets that bitECS keeps behind every observer. With 31
 * components, those sets cost more than all the rest of spawning and removing an entity. Returns a function that stops.
 */
export function observeRoster(world: World, component: object, roster: Roster): () => void {
  const { queries, queriesHashMap, componentMap } = contextOf(world)
  const query = registerQuery(world, [component])
  // Unlisted, so that a user's query for the same component gets one of its own.
  for (const [hash, listed] of queriesHashMap) if (listed === query) queriesHashMap.delete(hash)
  Object.assign(query, { has: roster.has, add: doNothing, toRemove: NO_PENDING_REMOVALS })
  Object.assign(query.addObservable, { notify: roster.added })
  Object.assign(query.removeObservable, { notify: roster.removed })
  return () => {
    queries.delete(query)
    componentMap.get(component)!.queries.delete(query)
  }
}

export interface RelationPair {
  readonly relation: (target: unknown) => object
  readonly target: unknown
}

/** The two halves of a component such as `ChildOf(parent)`, or nothing for a plain component. */
export function pairOf(component: object): RelationPair | undefined {
  const tags = component as Record<symbol, unknown>
  const relation = tags[Symbol.for('bitecs-relation')] as RelationPair['relation'] | undefined
  return relation && { relation, target: tags[Symbol.for('bitecs-pairTarget')] }
}

// `ref()` and `array(f32)` set these tags. Importing them would pull bitecs/serialization into every bundle.

export function tagAsEntityIds<List extends object>(list: List): List {
  return Object.defineProperty(list, Symbol.for('bitecs-ref'), { value: true })
}

export function tagAsFloatLists<List extends object>(list: List): List {
  return Object.defineProperty(list, Symbol.for('bitecs-arr'), { value: Symbol.for('bitecs-f32') })
}
