import {
  addComponent,
  getRelationTargets,
  isRelation,
  removeComponent,
  type EntityId,
  type Relation,
  type World,
} from 'bitecs'
import { createSoADeserializer } from 'bitecs/serialization'
import { has, idsIn, MATRIX, SHAPES } from '../../components/catalog.js'
import { Id } from '../../components/ids.js'
import { capacityError } from '../../ecs/checks.js'
import type { Entities } from '../../ecs/entities.js'
import { componentsOf, isInWorld, tagAsEntityIds } from '../../ecs/internals.js'
import { spawnAllOrNone } from '../../ecs/lifetimes.js'
import { show, TransformError } from '../../errors/errors.js'
import { assign } from '../../hierarchy/edits.js'
import { announceEdits, currentStateOf } from '../../hierarchy/helper-call.js'
import { newMatrix } from '../../maths/scratch.js'
import { readValue } from '../../memory/values.js'
import { scaleFormsOf } from '../../space/scale-forms.js'
import type { TransformState } from '../../world/state.js'
import { isCarrier, quietCarrier } from './carrier.js'
import { fieldsOfPair, holdsIds, readSnapshot, type SavedEntity, type Snapshot } from './snapshot-format.js'

type Ids = Map<EntityId, EntityId>

const NO_ENTITY = 0xffffffff
const value = newMatrix()

function maskOf({ stores }: Entities, components: Iterable<object>): number {
  let mask = 0
  for (const component of components) if (stores.includes(component)) mask |= 1 << stores.indexOf(component)
  return mask
}

/** Fills `ids` with a live entity for each saved one. Returns those that it had to make. */
function findEntities(entities: Entities, snapshot: Snapshot, ids: Ids, keepsIds: boolean): EntityId[] {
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
  const spare = made.filter((eid) => !(missing.delete(eid) && found.set(eid, eid)))
  for (const saved of missing) found.set(saved, spare.shift()!)
  for (const [saved, eid] of found) ids.set(saved, eid)
  return made
}

/** The edits that give an entity the user's own components and relations as they were saved, one call each. */
function* editsOfUsers(world: World, saved: SavedEntity, listed: readonly object[], ids: Ids): Generator<() => void> {
  const eid = ids.get(saved.id)!
  for (const { relation, target, values } of saved.pairs) {
    const pair = relation(ids.get(target)!) as object
    yield () => addComponent(world, eid, pair)
    fieldsOfPair(pair).forEach((field, at) => {
      field[eid] = holdsIds(field) ? (ids.get(values[at]) ?? values[at]) : values[at]
    })
  }
  for (const component of listed) {
    if (!isRelation(component)) {
      yield () => (saved.components.has(component) ? addComponent : removeComponent)(world, eid, component)
      continue
    }
    const relation = component as Relation<unknown>
    for (const target of getRelationTargets(world, eid, relation)) {
      const wasSaved = saved.pairs.some((pair) => pair.relation === relation && ids.get(pair.target) === target)
      if (!wasSaved) yield () => removeComponent(world, eid, relation(target))
    }
  }
}

function restoreStructure({ entities }: TransformState, eid: EntityId, listed: number, saved: number): void {
  // Either is of no use without the other.
  if (has(listed, Id.Parent) && !has(listed, Id.LocalToParent)) {
    listed |= 1 << Id.LocalToParent
    if (has(saved, Id.Parent)) saved |= 1 << Id.LocalToParent
  }
  for (const id of idsIn((entities.mask[eid] ^ saved) & listed)) {
    if (has(saved, id)) entities.add(eid, id)
    else entities.remove(eid, id)
  }
}

/** The deserializer's writes are raw ones, but for the matrices. This makes edits of them. */
function takeInValues(state: TransformState, eid: EntityId, listed: number, savedParent: EntityId): void {
  const { entities, parenting, storage } = state
  const parent = entities.has(eid, Id.Parent) ? savedParent : 0
  for (const source of has(listed, Id.Parent) ? parenting.sources : []) {
    if (source.parentOf(eid) !== parent) source.reparented(eid, parent)
  }
  for (const id of idsIn(entities.mask[eid] & listed)) {
    if (id !== Id.Parent && SHAPES[id] !== MATRIX) assign(state, eid, id, readValue(storage, id, eid, value))
  }
  if (!has(entities.mask[eid] & listed, Id.Parent)) return
  // A change of parent resets ParentScaleInverse, which may have been loaded.
  readValue(storage, Id.ParentScaleInverse, eid, value)
  assign(state, eid, Id.Parent, [parent])
  if (has(entities.mask[eid] & listed, Id.ParentScaleInverse)) assign(state, eid, Id.ParentScaleInverse, value)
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
  const made = findEntities(entities, snapshot, ids, !idMap)
  const lists = snapshot.entities.map(({ id }) => componentsOf(world, ids.get(id)!))
  const isAlive = ({ id }: SavedEntity, index: number): boolean => componentsOf(world, ids.get(id)!) === lists[index]

  // First what runs observers, so that the transforms then change as one edit.
  const errors: unknown[] = []
  const users = components.filter((component) => !entities.stores.includes(component) && !isCarrier(component))
  snapshot.entities.forEach((saved, index) => {
    for (const edit of users.length > 0 ? editsOfUsers(world, saved, users, ids) : []) {
      try {
        if (isAlive(saved, index)) edit()
      } catch (error) {
        errors.push(error)
      }
    }
  })
  announceEdits(state, errors)

  const targets = new Map(ids)
  // A saved id from outside the snapshot, whose entity has gone, must not come to mean a new one.
  for (const eid of made) if (!idMap && !targets.has(eid)) targets.set(eid, NO_ENTITY)
  snapshot.entities.forEach((saved, index) => isAlive(saved, index) || targets.set(saved.id, 0))
  const placed = snapshot.entities.filter(({ id }) => entities.fits(targets.get(id)!))
  const eids = placed.map(({ id }) => targets.get(id)!)
  const listed = maskOf(entities, components)
  const forms = scaleFormsOf(world)
  forms.swap(
    eids.filter((eid) => forms.isKnown(eid)),
    () => {
      placed.forEach((saved, index) => restoreStructure(state, eids[index], listed, maskOf(entities, saved.components)))
      // Parent is read aside, as a bridged relation would put it back before it could be told to follow.
      const parents = { value: tagAsEntityIds<EntityId[]>([]) }
      const stores = components.map((each) => (each === state.components.Parent ? parents : quietCarrier(each)))
      createSoADeserializer(stores)(snapshot.values, targets)
      for (const eid of eids) takeInValues(state, eid, listed, parents.value[eid])
    },
  )
  announceEdits(state, errors)
  if (errors.length > 0) throw errors[0]
  return ids
}
