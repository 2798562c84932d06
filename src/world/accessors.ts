// What `set`, `getComponent`, `IsA` and the serializers see of a component.
import { observe, onGet, onSet, type EntityId } from 'bitecs'
import { MATRIX, NAMES, SHAPES } from '../components/catalog.js'
import type { Id } from '../components/ids.js'
import { isSystemWritten } from '../components/plan.js'
import { requireEntity } from '../ecs/checks.js'
import type { MatrixAccess } from '../ecs/matrix-view.js'
import { requireNumbers, show, TransformError } from '../errors/errors.js'
import { assign, overwrite, type EditingParts } from '../hierarchy/edits.js'
import type { Storage } from '../memory/storage.js'
import { copyValue } from '../memory/values.js'

function getData(storage: Storage, id: Id, eid: EntityId): object {
  const value = copyValue(storage, id, eid)
  if (SHAPES[id] === MATRIX) return { elements: new Float32Array(value) }
  return Object.fromEntries(SHAPES[id].fields.map((name, field) => [name, value[field]]))
}

/** The component's whole value, with the fields that `data` names replaced. */
function mergeData(storage: Storage, id: Id, eid: EntityId, data: unknown): ArrayLike<number> {
  const { fields } = SHAPES[id]
  const given = Object(data) as Record<string, unknown>
  const namesNoField = !fields.some((name) => name in given)
  if (given !== data || (namesNoField && Object.keys(given).length > 0)) {
    const wanted = `{ ${fields.join(', ')} }`
    throw new TransformError('bad-value', `Entity ${eid}: set ${NAMES[id]} with ${wanted}, not ${show(data)}.`)
  }
  const current = copyValue(storage, id, eid)
  const value =
    SHAPES[id] === MATRIX ? (given.elements ?? current) : fields.map((name, at) => given[name] ?? current[at])
  requireNumbers(eid, NAMES[id], value, current.length, false)
  return value as ArrayLike<number>
}

function setData(parts: EditingParts, id: Id, eid: EntityId, data: unknown): void {
  requireEntity(parts.entities, eid)
  overwrite(parts, eid, id, mergeData(parts.storage, id, eid, data))
  // A write to a matrix that a system owns stands until an input changes.
  if (SHAPES[id] !== MATRIX || !isSystemWritten(parts.plans.last(eid), id)) parts.edits.markChanged(eid)
}

export function observeAccess(parts: EditingParts, id: Id): void {
  if (SHAPES[id].fields.length === 0) return
  const { world, hooks, stores } = parts.entities
  hooks.undoable(observe(world, onGet(stores[id]), (eid) => getData(parts.storage, id, eid)))
  hooks.undoable(observe(world, onSet(stores[id]), (eid, data: unknown) => setData(parts, id, eid, data)))
}

export function createMatrixAccess(parts: EditingParts): MatrixAccess {
  return {
    read: (id, eid) => (parts.entities.has(eid, id) ? copyValue(parts.storage, id, eid) : undefined),
    write(id, eid, elements): void {
      requireNumbers(eid, NAMES[id], elements, 16, false)
      if (parts.entities.has(eid, id)) assign(parts, eid, id, elements)
    },
  }
}
