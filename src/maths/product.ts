import { mat4 } from 'gl-matrix'
import { newMatrix } from './scratch.js'

/** a · b, as a new matrix. A frame's loops use `multiplyAt`, which allocates nothing. */
export function product(a: Float64Array, b: Float64Array): Float64Array {
  return mat4.multiply(newMatrix(), a, b) as Float64Array
}
