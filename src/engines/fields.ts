// The engines keep vectors and quaternions as objects.
import { readNumbers } from '../conversion/source.js'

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

export function readXyz(value: Xyz | undefined, what: string): Float64Array {
  return readNumbers(value && [value.x, value.y, value.z], what, 3)
}

export function readXyzw(value: Xyzw | undefined, what: string): Float64Array {
  return readNumbers(value && [value.x, value.y, value.z, value.w], what, 4)
}
