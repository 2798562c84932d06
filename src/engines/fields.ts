// The engines keep vectors and quaternions as objects.
import { readNumbers } from '../conversion/source.js'
import type { Xyz, Xyzw } from '../maths/vectors.js'

export function readXyz(value: Xyz | undefined, what: string): Float64Array {
  return readNumbers(value && [value.x, value.y, value.z], what, 3)
}

export function readXyzw(value: Xyzw | undefined, what: string): Float64Array {
  return readNumbers(value && [value.x, value.y, value.z, value.w], what, 4)
}

type Writable<Fields> = { -readonly [Name in keyof Fields]: Fields[Name] }

/** Lays an engine's three objects out as a list of local values. */
export function gatherLocals(out: Float64Array, position: Xyz, rotation: Xyzw, scale: Xyz): void {
  out[0] = position.x
  out[1] = position.y
  out[2] = position.z
  out[3] = rotation.x
  out[4] = rotation.y
  out[5] = rotation.z
  out[6] = rotation.w
  out[7] = scale.x
  out[8] = scale.y
  out[9] = scale.z
}

export function scatterLocals(
  values: Float64Array,
  position: Writable<Xyz>,
  rotation: Writable<Xyzw>,
  scale: Writable<Xyz>,
): void {
  position.x = values[0]
  position.y = values[1]
  position.z = values[2]
  // three.js works out Euler angles on every write to a quaternion.
  if (rotation.x !== values[3]) rotation.x = values[3]
  if (rotation.y !== values[4]) rotation.y = values[4]
  if (rotation.z !== values[5]) rotation.z = values[5]
  if (rotation.w !== values[6]) rotation.w = values[6]
  scale.x = values[7]
  scale.y = values[8]
  scale.z = values[9]
}
