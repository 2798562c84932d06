// Moves one entity's value of one component between the storage and a flat list of numbers.
import type { EntityId } from 'bitecs'
import { MATRIX, SHAPES } from '../components/catalog.js'
import type { Id } from '../components/ids.js'
import { matricesOf, type Storage } from './storage.js'

export function readValue(storage: Storage, id: Id, eid: EntityId, out: Float64Array): Float64Array {
  if (SHAPES[id] === MATRIX) {
    const elements = matricesOf(storage, id)
    for (let index = 0; index < 16; index++) out[index] = elements[eid * 16 + index]
  } else {
    const fields = storage.values[id]
    for (let field = 0; field < fields.length; field++) out[field] = fields[field][eid]
  }
  return out
}

export function writeValue(storage: Storage, id: Id, eid: EntityId, value: ArrayLike<number>): void {
  if (SHAPES[id] === MATRIX) {
    const elements = matricesOf(storage, id)
    for (let index = 0; index < 16; index++) elements[eid * 16 + index] = value[index]
  } else {
    const fields = storage.values[id]
    for (let field = 0; field < fields.length; field++) fields[field][eid] = value[field]
  }
}

/** Copies a component that is no matrix to its shadow, so that it is not taken for a raw write. Mark the entity. */
export function acceptValue({ values, shadows }: Storage, id: Id, eid: EntityId): void {
  for (let field = 0; field < values[id].length; field++) shadows[id][field][eid] = values[id][field][eid]
}

/** As Float64Arrays, which the helpers pass too: `writeValue` is quicker when it sees only one type of list. */
const IDENTITIES = SHAPES.map(({ identity }) => new Float64Array(identity))

export function resetValue(storage: Storage, id: Id, eid: EntityId): void {
  writeValue(storage, id, eid, IDENTITIES[id])
}

export function copyValue(storage: Storage, id: Id, eid: EntityId): Float64Array {
  return readValue(storage, id, eid, new Float64Array(SHAPES[id].identity.length))
}

export function copyMatrix(from: Float32Array, fromAt: number, to: Float32Array, toAt: number): void {
  for (let index = 0; index < 16; index++) to[toAt + index] = from[fromAt + index]
}

/** What "changed" means for a matrix: 0 equals −0, and NaN equals NaN. */
export function matricesDiffer(a: Float32Array, aAt: number, b: Float32Array, bAt: number): boolean {
  // Backwards, because the translation is the likeliest to differ.
  for (let index = 15; index >= 0; index--) {
    const left = a[aAt + index]
    const right = b[bAt + index]
    if (left !== right && (left === left || right === right)) return true
  }
  return false
}

export function hashFloats(values: Float32Array): number {
  let hash = 0
  for (const bits of new Int32Array(values.buffer, values.byteOffset, values.length)) {
    hash = Math.imul(hash ^ bits, 0x9e3779b1)
    hash ^= hash >>> 15
  }
  return hash >>> 0
}
