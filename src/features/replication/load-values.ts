// Gives live entities the transform components of a snapshot, and every listed component's values, as one edit.
import type { EntityId } from 'bitecs'
import { createSoADeserializer } from 'bitecs/serialization'
import { has, idsIn, MATRIX, SHAPES } from '../../components/catalog.js'
import { Id } from '../../components/ids.js'
import type { Entities } from '../../ecs/entities.js'
import { tagAsEntityIds, tagAsFloatLists } from '../../ecs/internals.js'
import { assign } from '../../hierarchy/edits.js'
import { newMatrix } from '../../maths/scratch.js'
import { readValue } from '../../memory/values.js'
import { scaleFormsOf } from '../../space/scale-forms.js'
import type { TransformState } from '../../world/state.js'
import { extrasOf, maskOfRecord, unpack } from './carrier.js'
import type { Snapshot } from './snapshot-format.js'

const value = newMatrix()

export function maskOf({ stores }: Entities, components: Iterable<object>): number {
  let mask = 0
  for (const component of components) if (stores.includes(component)) mask |= 1 << stores.indexOf(component)
  return mask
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
  if (has(listed, Id.Parent)) {
    for (const source of parenting.sources) if (source.parentOf(eid) !== parent) source.reparented(eid, parent)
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

/** `targets` maps a saved entity that is to be left out to 0. It runs no code of the user's. */
export function loadValues(
  state: TransformState,
  components: readonly object[],
  snapshot: Snapshot,
  targets: Map<EntityId, EntityId>,
): void {
  const { entities } = state
  const placed = snapshot.entities.filter(({ id }) => entities.fits(targets.get(id)!))
  const eids = placed.map(({ id }) => targets.get(id)!)
  const listed = maskOf(entities, components)
  const extras = components.reduce((mask: number, component) => mask | extrasOf(component), 0)
  const carried = extras ? (extras | (1 << Id.LocalToWorld)) & ~listed : 0
  // These two are read aside: a bridged relation would put Parent back, and a carrier would run observers.
  const parents = { value: tagAsEntityIds<EntityId[]>([]) }
  const records = { byEntity: tagAsFloatLists<number[][]>([]) }
  const stores = components.map((each) =>
    each === state.components.Parent ? parents : extrasOf(each) ? records : each,
  )
  const forms = scaleFormsOf(entities.world)
  const withForms = eids.filter((eid) => forms.isKnown(eid))
  forms.swap(withForms, () => {
    placed.forEach((saved, index) => restoreStructure(state, eids[index], listed, maskOf(entities, saved.components)))
    createSoADeserializer(stores)(snapshot.values, targets)
    for (const eid of eids) {
      const record = records.byEntity[eid]
      restoreStructure(state, eid, carried, maskOfRecord(record, extras))
      if (record) unpack(state, eid, extras, record)
      takeInValues(state, eid, listed, parents.value[eid])
    }
  })
}
