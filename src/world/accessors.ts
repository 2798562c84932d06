// What `set`, `getComponent`, `IsA` and the serializers see of a component.
import { observe, onGet, onSet, type EntityId } from 'bitecs'
import { has, MATRIX, NAMES, SHAPES } from '../components/catalog.js'
import { fitsCapacity, maskOf, requireEntity } from '../ecs/entities.js'
import { requireNumbers, show, TransformError } from '../errors/errors.js'
import type { Id } from '../components/ids.js'
import { lastPlan, mark } from '../hierarchy/pending-edits.js'
import type { MatrixAccess } from '../ecs/matrix-view.js'
import { isSystemWritten } from '../components/plan.js'
import { initialiseIfBlank, isPrefab, noteInitialised } from '../ecs/prefabs.js'
import type { TransformState } from './state.js'
import { copyValue, resetValue } from '../memory/values.js'
import { assign, overwrite } from '../hierarchy/edits.js'

function getData(state: TransformState, id: Id, eid: EntityId): object {
  if (isPrefab(state, eid)) initialiseIfBlank(state, eid, id)
  const value = copyValue(state.storage, id, eid)
  if (SHAPES[id] === MATRIX) return { elements: new Float32Array(value) }
  return Object.fromEntries(SHAPES[id].fields.map((name, field) => [name, value[field]]))
}

/** The component's whole value, with the fields that `data` names replaced. */
function mergeData(state: TransformState, id: Id, eid: EntityId, data: unknown): ArrayLike<number> {
  const { fields } = SHAPES[id]
  const given = Object(data) as Record<string, unknown>
  const namesNoField = !fields.some((name) => name in given)
  if (given !== data || (namesNoField && Object.keys(given).length > 0)) {
    const wanted = `{ ${fields.join(', ')} }`
    throw new TransformError('bad-value', `Entity ${eid}: set ${NAMES[id]} with ${wanted}, not ${show(data)}.`)
  }
  const current = copyValue(state.storage, id, eid)
  const value =
    SHAPES[id] === MATRIX ? (given.elements ?? current) : fields.map((name, at) => given[name] ?? current[at])
  requireNumbers(eid, NAMES[id], value, current.length, false)
  return value as ArrayLike<number>
}

function setData(state: TransformState, id: Id, eid: EntityId, data: unknown): void {
  requireEntity(state, eid)
  if (isPrefab(state, eid) && noteInitialised(state, eid, id)) resetValue(state.storage, id, eid)
  overwrite(state, eid, id, mergeData(state, id, eid, data))
  // A write to a matrix that a system owns stands until an input changes.
  if (SHAPES[id] !== MATRIX || !isSystemWritten(lastPlan(state, eid), id)) mark(state, eid)
}

export function observeAccess(state: TransformState, id: Id): void {
  if (SHAPES[id].fields.length === 0) return
  const { world, cleanups } = state
  cleanups.add(observe(world, onGet(state.byId[id]), (eid) => getData(state, id, eid)))
  cleanups.add(observe(world, onSet(state.byId[id]), (eid, data: unknown) => setData(state, id, eid, data)))
}

/** Takes a getter because the components must exist before the state that holds them. */
export function createMatrixAccess(getState: () => TransformState): MatrixAccess {
  const isMember = (id: Id, eid: EntityId): boolean => fitsCapacity(getState(), eid) && has(maskOf(getState(), eid), id)
  return {
    read: (id, eid) => (isMember(id, eid) ? copyValue(getState().storage, id, eid) : undefined),
    write(id, eid, elements): void {
      requireNumbers(eid, NAMES[id], elements, 16, false)
      if (isMember(id, eid)) assign(getState(), eid, id, elements)
    },
  }
}
