import {
  addComponent,
  getRelationTargets,
  hasComponent,
  isRelation,
  removeComponent,
  type EntityId,
  type Relation,
  type World,
} from 'bitecs'
import { capacityError } from '../../ecs/checks.js'
import type { Entities } from '../../ecs/entities.js'
import { componentsOf, isInWorld } from '../../ecs/internals.js'
import { spawnAllOrNone } from '../../ecs/lifetimes.js'
import { finishChange } from '../../ecs/queries.js'
import { show, TransformError } from '../../errors/errors.js'
import { announceEdits, currentStateOf } from '../../hierarchy/helper-call.js'
import { REMOVED_PARENT } from '../../hierarchy/parenting.js'
import { extrasOf } from './carrier.js'
import { loadValues, maskOf } from './load-values.js'
import { fieldsOfPair, holdsIds, readSnapshot, type SavedEntity, type Snapshot } from './snapshot-format.js'

type Ids = Map<EntityId, EntityId>

/** Fills `ids` with a live entity for each saved one. */
function findEntities(entities: Entities, snapshot: Snapshot, ids: Ids, keepsIds: boolean): void {
  const found: Ids = new Map()
  const missing = new Set<EntityId>()
  for (const { id, components, pairs } of snapshot.entities) {
    for (const saved of [id, ...pairs.map(({ target }) => target)]) {
      const eid = keepsIds ? saved : ids.get(saved)
      if (eid === undefined || !isInWorld(entities.world, eid)) missing.add(saved)
      else if (saved === id && !entities.fits(eid) && maskOf(entities, components)) throw capacityError(entities, eid)
      else found.set(saved, eid)
    }
  }
  const made = spawnAllOrNone(entities, missing.size, (eids) => eids)
  // An entity gets its old id back where that is among the new ones.
  const spare: EntityId[] = []
  for (const eid of made) {
    if (missing.delete(eid)) found.set(eid, eid)
    else spare.push(eid)
  }
  for (const saved of missing) found.set(saved, spare.shift()!)
  for (const [saved, eid] of found) ids.set(saved, eid)
}

/** Each of the user's components and pairs, with whether the entity is to have it. It writes the pairs' values. */
function* usersComponents(
  world: World,
  saved: SavedEntity,
  listed: readonly object[],
  ids: Ids,
): Generator<[object, boolean]> {
  const eid = ids.get(saved.id)!
  for (const { relation, target, values } of saved.pairs) {
    const pair = relation(ids.get(target)!) as object
    yield [pair, true]
    fieldsOfPair(pair).forEach((field, at) => {
      field[eid] = holdsIds(field) ? (ids.get(values[at]) ?? values[at]) : values[at]
    })
  }
  for (const component of listed) {
    if (!isRelation(component)) {
      yield [component, saved.components.has(component)]
      continue
    }
    const relation = component as Relation<object>
    for (const target of getRelationTargets(world, eid, relation)) {
      const wasSaved = saved.pairs.some((pair) => pair.relation === relation && ids.get(pair.target) === target)
      if (!wasSaved) yield [relation(target), false]
    }
  }
}

/**
 * Loads a snapshot of `createSnapshotSerializer(world, components)` over the entities that it was taken of. They then
 * have just those of `components` that they were saved with. Removed ones are made anew, and later ones are left alone.
 * Without `idMap`, a saved id means the entity that has it now. Returns the map from saved ids to live ones.
 */
export function restoreSnapshot(
  world: World,
  components: readonly object[],
  bytes: ArrayBuffer | ArrayBufferView,
  idMap?: Map<EntityId, EntityId>,
): Map<EntityId, EntityId> {
  const state = currentStateOf(world)
  const { entities } = state
  if (!Array.isArray(components) || components.some((component) => Object(component) !== component)) {
    throw new TransformError('bad-component', `Pass restoreSnapshot a list of components, not ${show(components)}.`)
  }
  const snapshot = readSnapshot(bytes, components)
  const ids: Ids = idMap ?? new Map()
  findEntities(entities, snapshot, ids, !idMap)
  // An observer may remove an entity and reuse its id. bitECS then has another list of components for that id.
  const lists = snapshot.entities.map(({ id }) => componentsOf(world, ids.get(id)!))
  const isAlive = ({ id }: SavedEntity, index: number): boolean => componentsOf(world, ids.get(id)!) === lists[index]

  const errors: unknown[] = []
  function load(): void {
    const targets = new Map(ids)
    // A saved id from outside the snapshot must not come to mean an entity that stands for another.
    for (const eid of ids.values()) if (!ids.has(eid)) targets.set(eid, REMOVED_PARENT)
    snapshot.entities.forEach((saved, index) => {
      if (!isAlive(saved, index)) targets.set(saved.id, 0)
    })
    loadValues(state, components, snapshot, targets)
    announceEdits(state, errors)
  }

  load()
  const users = components.filter((component) => !entities.stores.includes(component) && !extrasOf(component))
  let hasEdited = false
  snapshot.entities.forEach((saved, index) => {
    if (!isAlive(saved, index)) return
    const eid = ids.get(saved.id)!
    for (const [component, isWanted] of usersComponents(world, saved, users, ids)) {
      if (!isAlive(saved, index)) return
      if (hasComponent(world, eid, component) === isWanted) continue
      hasEdited = true
      try {
        if (isWanted) addComponent(world, eid, component)
        else removeComponent(world, eid, component)
      } catch (error) {
        errors.push(error)
        if (isAlive(saved, index)) finishChange(world, eid, component, isWanted, errors)
      }
    }
  })
  // Their observers have seen the saved values, but may have written defaults over them.
  if (hasEdited) load()
  if (errors.length > 0) throw errors[0]
  return ids
}
