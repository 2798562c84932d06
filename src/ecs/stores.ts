// The component objects that users and bitECS hold.
import type { EntityId } from 'bitecs'
import { ENTITY, IDS, MATRIX, NAMES, SHAPES } from '../components/catalog.js'
import type { Id } from '../components/ids.js'
import type { TransformComponents } from '../components/types.js'
import { matricesOf, type Storage } from '../memory/storage.js'
import { tagAsEntityIds } from './internals.js'
import { createMatrixView, type MatrixAccess } from './matrix-view.js'

function createStore(storage: Storage, id: Id, length: EntityId, access: MatrixAccess): object {
  const shape = SHAPES[id]
  if (shape === MATRIX) {
    // Serializers read `array[eid]` of every enumerable key, which would misread `elements`.
    const elements = matricesOf(storage, id).subarray(0, length * 16)
    const store = { byEntity: createMatrixView(id, length, access) }
    return Object.defineProperty(store, 'elements', { value: elements, configurable: true })
  }
  const fields = shape.fields.map((name, field) => {
    const array = storage.values[id][field].subarray(0, length)
    return [name, shape === ENTITY ? tagAsEntityIds(array) : array] as const
  })
  return Object.fromEntries(fields)
}

export function createStores(storage: Storage, capacity: number, access: MatrixAccess): TransformComponents {
  const stores = IDS.map((id) => [NAMES[id], createStore(storage, id, capacity + 1, access)] as const)
  return Object.freeze(Object.fromEntries(stores)) as unknown as TransformComponents
}

/** bitECS holds on to component objects for good, so they must drop their views of the memory. */
export function emptyStores(stores: readonly object[]): void {
  for (const store of stores) {
    for (const key of Object.getOwnPropertyNames(store)) {
      Object.defineProperty(store, key, { value: new Float32Array(0) })
    }
  }
}
