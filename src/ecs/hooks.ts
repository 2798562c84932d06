// Hooks into bitECS's private data, for the events that its observers cannot give. Observers skip prefabs, run in any
// order among the user's, see an entity that is half removed, and are dropped by anyone's `removeQuery`.
// `version-check.ts` runs every hook against the installed bitECS.
import { Prefab, registerComponent, type EntityId, type World, type WorldContext } from 'bitecs'
import { contextOf } from './internals.js'
import { leaveQuery, reviewQueries, type Query } from './queries.js'

export interface RemovalListener {
  /** `removeEntity` has begun. The entity is whole, and no observer has run. */
  removing(eid: EntityId): void
  /** Every observer has run. The id is free already, so this must not call bitECS or any code of the user's. */
  removed(eid: EntityId): void
}

/** It may be told of a state that it already knows. */
type ComponentListener = (eid: EntityId, isPresent: boolean) => void

const NO_PENDING_REMOVALS = { has: (): boolean => false, remove(): void {} }

/** bitECS's list of an entity's components, which is the one thing that it updates on a prefab. */
type ComponentList = Set<object> & { eid: EntityId }

/**
 * The hooks go on each set itself, as making one of a subclass takes several times as long. V8 stores properties in
 * threes, so a fourth would cost every entity 24 bytes.
 */
function createListHook(hooks: WorldHooks): (list: ComponentList, eid: EntityId) => ComponentList {
  function add(this: ComponentList, component: object): ComponentList {
    Set.prototype.add.call(this, component)
    hooks.listChanged(this, component, true)
    return this
  }
  function remove(this: ComponentList, component: object): boolean {
    const wasListed = Set.prototype.delete.call(this, component)
    hooks.listChanged(this, component, false)
    return wasListed
  }
  return (list, eid) => {
    list.eid = eid
    list.add = add
    list.delete = remove
    return list
  }
}

export class WorldHooks {
  readonly #context: WorldContext
  readonly #watchers = new Map<object, Set<(eid: EntityId) => boolean>>()
  /** Told of every component that comes or goes, after the observers. That is the only way to hear of any pair. */
  readonly listWatchers = new Set<(eid: EntityId, component: object) => void>()
  /** What `releaseTransforms` must run. */
  readonly undoings = new Set<() => void>()
  /** The entities whose `removeEntity` is under way, outermost first. */
  readonly removals: EntityId[] = []
  #wasEditedInRemoval = false

  constructor(
    private readonly world: World,
    listener: RemovalListener,
  ) {
    this.#context = contextOf(world)
    const { entityComponents, entitiesWithRelations } = this.#context
    const setList = entityComponents.set.bind(entityComponents)
    const deleteList = entityComponents.delete.bind(entityComponents)
    const hasRelations = entitiesWithRelations.has.bind(entitiesWithRelations)
    const hookList = createListHook(this)
    for (const [eid, list] of entityComponents) hookList(list as ComponentList, eid)
    this.#override(entityComponents, 'set', (eid: EntityId, list: ComponentList) => setList(eid, hookList(list, eid)))
    // The first thing that removeEntity asks, and the last that it does before it clears the entity's masks.
    this.#override(entitiesWithRelations, 'has', (eid: EntityId) => {
      if (entityComponents.has(eid)) listener.removing(eid)
      this.removals.push(eid)
      return hasRelations(eid)
    })
    this.#override(entityComponents, 'delete', (eid: EntityId) => {
      const wasAlive = deleteList(eid)
      if (wasAlive) listener.removed(eid)
      this.#endRemoval(eid)
      return wasAlive
    })
  }

  /** Reports a component's coming and going before any observer hears of it, on prefabs too. Returns how to stop. */
  watch(component: object, listener: ComponentListener): () => void {
    const data = this.#context.componentMap.get(component) ?? registerComponent(this.world, component)
    const masks = this.#context.entityMasks[data.generationId]
    const has = (eid: EntityId): boolean => {
      listener(eid, (masks[eid] & data.bitflag) !== 0)
      return true
    }
    // A query that everything matches and is in already: bitECS asks it `has`, and then keeps no record for it.
    const query = { generations: [], orMasks: {}, toRemove: NO_PENDING_REMOVALS, has } as unknown as Query
    const watchers = this.#watchers.get(component) ?? new Set()
    this.#watchers.set(component, watchers.add(has))
    const queries = [...data.queries]
    queries.splice(watchers.size - 1, 0, query)
    // A new set, because bitECS may be going through the old one.
    data.queries = new Set(queries)
    return this.undoable(() => {
      watchers.delete(has)
      data.queries.delete(query)
    })
  }

  isBeingRemoved(eid: EntityId): boolean {
    return this.removals.includes(eid)
  }

  /** Has `undo` run when the world is released. Returns a function that runs it sooner. */
  undoable(undo: () => void): () => void {
    this.undoings.add(undo)
    return () => {
      if (this.undoings.delete(undo)) undo()
    }
  }

  listChanged(list: ComponentList, component: object, wasAdded: boolean): void {
    const { eid } = list
    const isPrefab = list.has(Prefab)
    if (this.removals.length > 0 && this.isBeingRemoved(eid)) this.#wasEditedInRemoval = true
    // bitECS tells no query of what a prefab gains.
    if (isPrefab && wasAdded) this.#watchers.get(component)?.forEach((notify) => notify(eid))
    if (this.listWatchers.size > 0) for (const notify of this.listWatchers) notify(eid, component)
    // It also leaves the queries alone when the tag comes or goes, and lets a prefab in when it loses a component.
    if (component !== Prefab && (wasAdded || !isPrefab)) return
    const errors: unknown[] = []
    if (!this.isBeingRemoved(eid)) reviewQueries(this.#context, eid, component, errors)
    if (errors.length > 0) throw errors[0]
  }

  #endRemoval(eid: EntityId): void {
    const removals = this.removals
    const context = this.#context
    // Any above it were cut short by an observer's error. Setting the length instead would drop the array's storage.
    if (removals.includes(eid)) while (removals.pop() !== eid) continue
    if (!this.#wasEditedInRemoval) return
    this.#wasEditedInRemoval = removals.length > 0
    // An observer's edit may have put the entity back into a query that bitECS had already taken it out of.
    for (const query of context.queries) if (query.has(eid)) leaveQuery(context, query, eid)
  }

  #override(target: object, method: string, value: (eid: EntityId, list: never) => unknown): void {
    Object.defineProperty(target, method, { value, configurable: true })
    this.undoable(() => Reflect.deleteProperty(target, method))
  }
}
