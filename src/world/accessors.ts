// What `set`, `getComponent`, `IsA` and the serializers see of a component.
import { observe, onGet, onSet, type EntityId } from 'bitecs'
import { MATRIX, NAMES, SHAPES } from '../components/catalog.js'
import type { Id } from '../components/ids.js'
import { isSystemWritten } from '../components/plan.js'
import { requireEntity } from '../ecs/checks.js'
import type { MatrixAccess } from '../ecs/matrix-view.js'
import { requireNumbers, show, TransformError } from '../errors/errors.js'
import { assign, overwrite, readTrueValue, type EditingParts } from '../hierarchy/edits.js'

function trueValue(parts: EditingParts, id: Id, eid: EntityId): Float64Array {
  return readTrueValue(parts, id, eid, new Float64Array(SHAPES[id].identity.length))
}

function getData(parts: EditingParts, id: Id, eid: EntityId): object {
  const value = trueValue(parts, id, eid)
  if (SHAPES[id] === MATRIX) return { elements: new Float32Array(value) }
  return Object.fromEntries(SHAPES[id].fields.map((name, field) => [name, value[field]]))
}

/** The component's whole value, with the fields that `data` names replaced. */
function mergeData(parts: EditingParts, id: Id, eid: EntityId, data: unknown): ArrayLike<number> {
  const { fields } = SHAPES[id]
  const given = Object(data) as Record<string, unknown>
  const namesNoField = !fields.some((name) => name in given)
  if (given !== data || (namesNoField && Object.keys(given).length > 0)) {
    const wanted = `{ ${fields.join(', ')} }`
    throw new TransformError('bad-value', `Entity ${eid}: set ${NAMES[id]} with ${wanted}, not ${show(data)}.`)
  }
  const current = trueValue(parts, id, eid)
  const value =
    SHAPES[id] === MATRIX ? (given.elements ?? current) : fields.map((name, at) => given[name] ?? current[at])
  requireNumbers(eid, NAMES[id], value, current.length, false)
  return value as ArrayLike<number>
}

function setData(parts: EditingParts, id: Id, eid: EntityId, data: unknown): void {
  requireEntity(parts.entities, eid)
  overwrite(parts, eid, id, mergeData(parts, id, eid, data))
  // A write to a matrix that a system owns stands until an input changes.
  if (SHAPES[id] !== MATRIX || !isSystemWritten(parts.plans.last(eid), id)) parts.edits.markChanged(eid)
}

export function observeAccess(parts: EditingParts, id: Id): void {
  if (SHAPES[id].fields.length === 0) return
  const { world, hooks, stores } = parts.entities
  hooks.undoable(observe(world, onGet(stores[id]), (eid) => getData(parts, id, eid)))
  hooks.undoable(observe(world, onSet(stores[id]), (eid, data: unknown) => setData(parts, id, eid, data)))
}

export function createMatrixAccess(parts: EditingParts): MatrixAccess {
  return {
    read: (id, eid) => (parts.entities.has(eid, id) ? trueValue(parts, id, eid) : undefined),
    write(id, eid, elements): void {
      requireNumbers(eid, NAMES[id], elements, 16, false)
      if (parts.entities.has(eid, id)) assign(parts, eid, id, elements)
    },
  }
}
