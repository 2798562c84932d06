// Vectors and quaternions may be lists, or objects as engines keep them.

import type { EntityId } from 'bitecs'
import type { quat, ReadonlyVec2, ReadonlyVec3, vec3 } from 'gl-matrix'
import { requireNumbers } from '../errors/errors.js'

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

/** An engine's vector has a method named `length`. */
export function isXyz(value: unknown): value is Xyzw {
  return Object(value) === value && typeof (value as ArrayLike<number>).length !== 'number'
}

/** Whether a vector is of two numbers. */
export function lacksZ(value: unknown): boolean {
  return isXyz(value) ? !('z' in value) : (value as number[] | null)?.length === 2
}

const flat = { x: 0, y: 0, z: 0 }

/** Gives a vector of two numbers the z of `depth`, until the next call, and anything else as it is. */
export function withZ(value: unknown, depth: ArrayLike<number>): unknown {
  if (!lacksZ(value)) return value
  flat.x = (value as Xy).x ?? (value as number[])[0]
  flat.y = (value as Xy).y ?? (value as number[])[1]
  flat.z = depth[2]
  return flat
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

const NO_DEPTH = [0, 0, 0]

/** The same for a point or a direction, in which a missing z is 0. */
export function readPoint(
  eid: EntityId,
  what: string,
  value: unknown,
  scratch: Float64Array,
  mustBeFinite = false,
): Float64Array {
  return readVector(eid, what, withZ(value, NO_DEPTH), scratch, mustBeFinite)
}

/** An `out` of two numbers stays one. */
export function writeVector<Out extends vec3 | quat | Xy>(out: Out, values: Float64Array): Out {
  if (!isXyz(out)) {
    const length = values.length === 3 && lacksZ(out) ? 2 : values.length
    for (let field = 0; field < length; field++) (out as vec3)[field] = values[field]
    return out
  }
  const fields = out as { x: number; y: number; z: number; w: number }
  const isFlat = values.length === 3 && 'x' in fields && lacksZ(fields)
  fields.x = values[0]
  fields.y = values[1]
  if (!isFlat) fields.z = values[2]
  if (values.length > 3) fields.w = values[3]
  return out
}
