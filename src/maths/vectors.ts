// Vectors and quaternions may be lists, or objects as engines keep them.

import type { EntityId } from 'bitecs'
import type { quat, ReadonlyVec2, ReadonlyVec3, vec3 } from 'gl-matrix'
import { requireNumbers } from '../errors/errors.js'

const SURELY_FLOAT32 = 1e38

/** A 2D engine's point. */
export interface Xy {
  readonly x: number
  readonly y: number
}

/** An engine's vector. */
export interface Xyz extends Xy {
  readonly z: number
}

/** Two or three numbers, as a list or as an engine's object. */
export type Vector = ReadonlyVec2 | ReadonlyVec3 | (Xy & { readonly z?: number })

/** An engine's quaternion. */
export interface Xyzw extends Xyz {
  readonly w: number
}

/** Whether the value has named fields, and is no list. An engine's vector has a `length` too, but as a method. */
function isObjectForm(value: unknown): value is Xyzw {
  return typeof value === 'object' && value !== null && typeof (value as ArrayLike<number>).length !== 'number'
}

/** Whether a vector is of two numbers. */
export function lacksZ(value: unknown): boolean {
  return isObjectForm(value) ? !('z' in value) : (value as number[] | null)?.length === 2
}

/** Gives a vector of two numbers as a list with that `z`, and anything else as it is. */
export function withZ(value: unknown, z: number): unknown {
  if (!lacksZ(value)) return value
  return isObjectForm(value) ? [value.x, value.y, z] : [...(value as number[]), z]
}

/** Gives an object's fields as a list if it has that many, and anything else as it is. */
export function toList(value: unknown, length: number): unknown {
  if (!isObjectForm(value) || !((length > 3 ? 'w' : 'z') in value)) return value
  return Float64Array.from([value.x, value.y, value.z, value.w].slice(0, length))
}

// The readers below are on the path of every helper. They never ask for a field's type, which would allocate its
// number, and vectors and quaternions, whose shapes differ, have lines of their own.

function isList(list: ArrayLike<unknown> | undefined, length: number): boolean {
  if (list?.length !== length) return false
  for (let index = 0; index < length; index++) if (typeof list[index] !== 'number') return false
  return true
}

/** Checks a user's vector and copies it to `out`. Returns false for two numbers, which leave `out[2]` as it is. */
export function readVector(
  eid: EntityId,
  what: string,
  value: unknown,
  out: Float64Array,
  mustBeFinite: boolean,
): boolean {
  let hasZ: boolean
  if (isObjectForm(value) && 'y' in value) {
    out[0] = value.x
    out[1] = value.y
    if ((hasZ = 'z' in value)) out[2] = value.z
  } else {
    const list = value as Float64Array
    hasZ = list?.length !== 2
    if (!isList(list, hasZ ? 3 : 2)) requireNumbers(eid, what, list, hasZ ? 3 : 2, false)
    out[0] = list[0]
    out[1] = list[1]
    if (hasZ) out[2] = list[2]
  }
  if (mustBeFinite && !(Math.abs(out[0]) + Math.abs(out[1]) + (hasZ ? Math.abs(out[2]) : 0) < SURELY_FLOAT32))
    requireNumbers(eid, what, hasZ ? out : out.subarray(0, 2), hasZ ? 3 : 2, true)
  return hasZ
}

/** The same for a point or a direction, in which a missing z is 0. */
export function readPoint(
  eid: EntityId,
  what: string,
  value: unknown,
  out: Float64Array,
  mustBeFinite = false,
): Float64Array {
  if (!readVector(eid, what, value, out, mustBeFinite)) out[2] = 0
  return out
}

export function readQuaternion(eid: EntityId, value: unknown, out: Float64Array): Float64Array {
  if (isObjectForm(value) && 'w' in value) {
    out[0] = value.x
    out[1] = value.y
    out[2] = value.z
    out[3] = value.w
  } else {
    if (!isList(value as Float64Array, 4)) requireNumbers(eid, 'rotation', value, 4, false)
    for (let field = 0; field < 4; field++) out[field] = (value as Float64Array)[field]
  }
  return out
}

/** An `out` of two numbers stays one. */
export function writeVector<Out extends vec3 | Xy>(out: Out, values: Float64Array): Out {
  if (isObjectForm(out)) {
    const fields = out as { x: number; y: number; z: number }
    const hasZ = 'z' in out || !('x' in fields)
    fields.x = values[0]
    fields.y = values[1]
    if (hasZ) fields.z = values[2]
  } else {
    const list = out as vec3
    const hasZ = list.length !== 2
    list[0] = values[0]
    list[1] = values[1]
    if (hasZ) list[2] = values[2]
  }
  return out
}

export function writeQuaternion<Out extends quat | Xyzw>(out: Out, values: Float64Array): Out {
  if (isObjectForm(out)) {
    const fields = out as { x: number; y: number; z: number; w: number }
    fields.x = values[0]
    fields.y = values[1]
    fields.z = values[2]
    fields.w = values[3]
  } else for (let field = 0; field < 4; field++) (out as quat)[field] = values[field]
  return out
}
