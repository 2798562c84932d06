// Vectors and quaternions may be lists, or objects as engines keep them.

import type { EntityId } from 'bitecs'
import type { quat, vec3 } from 'gl-matrix'
import { requireNumbers } from '../errors/errors.js'

/** An engine's vector. */
export interface Xyz {
  readonly x: number
  readonly y: number
  readonly z: number
}

/** An engine's quaternion. */
export interface Xyzw extends Xyz {
  readonly w: number
}

/** An engine's vector has a method named `length`. */
export function isXyz(value: unknown): value is Xyzw {
  return Object(value) === value && typeof (value as ArrayLike<number>).length !== 'number'
}

/** Gives an object's fields in `scratch` if it has them all, and anything else as it is. */
export function toList(value: unknown, scratch: Float64Array): unknown {
  // Asking for a field's type would allocate its number.
  if (!isXyz(value) || !((scratch.length > 3 ? 'w' : 'z') in value)) return value
  // So would reading vectors and quaternions, whose shapes differ, with the same lines.
  if (scratch.length > 3) {
    scratch[3] = value.w
    scratch[2] = value.z
    scratch[1] = value.y
    scratch[0] = value.x
    return scratch
  }
  scratch[0] = value.x
  scratch[1] = value.y
  scratch[2] = value.z
  return scratch
}

/** Checks a user's vector or quaternion, and gives it as a list, which may be `scratch`. */
export function readVector(
  eid: EntityId,
  what: string,
  value: unknown,
  scratch: Float64Array,
  mustBeFinite = false,
): Float64Array {
  const list = toList(value, scratch)
  requireNumbers(eid, what, list, scratch.length, mustBeFinite)
  return list as Float64Array
}

export function writeVector<Out extends vec3 | quat | Xyz>(out: Out, values: Float64Array): Out {
  if (!isXyz(out)) {
    for (let field = 0; field < values.length; field++) (out as vec3)[field] = values[field]
    return out
  }
  const fields = out as { x: number; y: number; z: number; w: number }
  fields.x = values[0]
  fields.y = values[1]
  fields.z = values[2]
  if (values.length > 3) fields.w = values[3]
  return out
}
