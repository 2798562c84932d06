// Shows a matrix component to bitECS's serializers as one list of 16 floats per entity.
import type { EntityId } from 'bitecs'
import { tagAsFloatLists } from './internals.js'
import type { Id } from '../components/ids.js'
import { hashFloats } from '../memory/values.js'

export interface MatrixAccess {
  /** Nothing if the entity lacks the component. */
  read(id: Id, eid: EntityId): Float64Array | undefined
  write(id: Id, eid: EntityId, elements: ArrayLike<number>): void
}

/** In diff mode a serializer subtracts the old list from the new one. A hash as the list's value makes that work. */
class MatrixList extends Array<number> {
  override valueOf(): number {
    // Never 0, which is what the serializer starts from.
    return hashFloats(new Float32Array(this)) + 1
  }
}

/** NaN for a key that is no index, such as `length`. */
export const toEntityId = (key: string | symbol): number => (typeof key === 'string' ? Number(key) : NaN)

export function createMatrixView(id: Id, length: number, access: MatrixAccess): unknown[] {
  return new Proxy(tagAsFloatLists<unknown[]>([]), {
    get(target, key): unknown {
      const eid = toEntityId(key)
      if (Number.isNaN(eid)) return key === 'length' ? length : Reflect.get(target, key)
      const elements = access.read(id, eid)
      return elements && new MatrixList(...elements)
    },
    set(_target, key, elements: ArrayLike<number>): boolean {
      access.write(id, toEntityId(key), elements)
      return true
    },
  })
}
