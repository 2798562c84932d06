import {
  getRelationTargets,
  hasComponent,
  observe,
  onAdd,
  query,
  Wildcard,
  type EntityId,
  type Relation,
  type World,
} from 'bitecs'
import { has } from '../components/catalog.js'
import { Id } from '../components/ids.js'
import { stateOf } from '../world/state.js'
import { lifeOf } from '../ecs/internals.js'
import { parentValues } from '../memory/storage.js'
import { isLinked } from './parenting.js'
import { makeChild, makeRoot } from './reparent.js'

interface Follower {
  readonly life: object | undefined
  /** The target that Parent was last set to, or 0, and the pair component that names it. */
  target: EntityId
  pair: unknown
}

/**
 * Keeps `Parent` in step with a relation of your own, such as `ChildOf`, wherever both ends have `LocalToWorld`.
 * The relation is the truth. Each update checks every entity that has it. Returns a function that ends the bridge.
 */
export function bridgeRelation<Store>(world: World, relation: Relation<Store>): () => void {
  const state = stateOf(world)
  const followers = new Map<EntityId, Follower>()
  const hasRelation = relation(Wildcard)
  const isPlaced = (eid: EntityId): boolean => has(state.mask[eid], Id.LocalToWorld)
  let syncing = false

  // bitECS has no event for a change of target, hence the polling.
  function sync(follower: Follower, eid: EntityId): void {
    const stillHolds =
      follower.target && hasComponent(world, eid, follower.pair) && lifeOf(world, eid) === follower.life
    if (stillHolds && parentValues(state.storage)[eid] === follower.target && isLinked(state, eid)) return
    if (lifeOf(world, eid) !== follower.life) return void followers.delete(eid)
    if (!hasComponent(world, eid, hasRelation)) followers.delete(eid)
    if (!isPlaced(eid)) return
    const target = getRelationTargets(world, eid, relation).find(isPlaced) ?? 0
    if (target) makeChild(state, eid, target)
    else if (follower.target) makeRoot(state, eid)
    follower.target = target
    follower.pair = target && relation(target)
  }

  function poll(eid: EntityId): void {
    if (syncing) return
    syncing = true
    try {
      if (eid === 0) followers.forEach(sync)
      else if (followers.has(eid)) sync(followers.get(eid)!, eid)
    } finally {
      syncing = false
    }
  }

  function follow(eid: EntityId): void {
    const life = lifeOf(world, eid)
    if (followers.get(eid)?.life !== life) followers.set(eid, { life, target: 0, pair: undefined })
  }

  for (const eid of query(world, [hasRelation])) follow(eid)
  const stopObserving = observe(world, onAdd(hasRelation), follow)
  const stop = (): void => {
    stopObserving()
    state.parentSources.delete(poll)
    state.cleanups.delete(stop)
  }
  state.parentSources.add(poll)
  state.cleanups.add(stop)
  return stop
}
