// Puts an entity in the right queries where bitECS does not: around the Prefab tag, and after an observer threw.
import { Prefab, type EntityId, type World, type WorldContext } from 'bitecs'
import { contextOf } from './internals.js'

export type Query = WorldContext['queries'] extends Set<infer Item> ? Item : never

function matches({ entityMasks }: WorldContext, query: Query, eid: EntityId): boolean {
  let hasAny = query.orComponents.length === 0
  for (const generation of query.generations) {
    const mask = entityMasks[generation][eid]
    if (mask & query.notMasks[generation] || ~mask & query.masks[generation]) return false
    if (mask & query.orMasks[generation]) hasAny = true
  }
  return hasAny
}

/** As in bitECS, the entity stays in the list until the next `query` call, since a loop may be going through it. */
export function leaveQuery(context: WorldContext, query: Query, eid: EntityId): void {
  query.toRemove.add(eid)
  context.dirtyQueries.add(query)
}

/** Looks at the queries of the entity's components, and of `component`. Adds to `errors` those that observers throw. */
export function reviewQueries(context: WorldContext, eid: EntityId, component: object, errors: unknown[]): void {
  const list = context.entityComponents.get(eid)!
  const lists = [component, ...list].map((each) => context.componentMap.get(each)!.queries)
  for (const queries of [context.notQueries, ...lists]) {
    for (const query of queries) {
      // An observer has removed the entity.
      if (context.entityComponents.get(eid) !== list) return
      // Our own watchers are among them.
      if (!query.addObservable) continue
      const belongs = !list.has(Prefab) && matches(context, query, eid)
      if (belongs === (query.has(eid) && !query.toRemove.has(eid))) continue
      if (belongs) {
        query.toRemove.remove(eid)
        query.add(eid)
      } else leaveQuery(context, query, eid)
      try {
        query[belongs ? 'addObservable' : 'removeObservable'].notify(eid)
      } catch (error) {
        errors.push(error)
      }
    }
  }
}

/** Does what is left of `addComponent` or `removeComponent` after an observer threw: the list, and the other queries. */
export function finishChange(
  world: World,
  eid: EntityId,
  component: object,
  isPresent: boolean,
  errors: unknown[],
): void {
  contextOf(world).entityComponents.get(eid)![isPresent ? 'add' : 'delete'](component)
  reviewQueries(contextOf(world), eid, component, errors)
}
