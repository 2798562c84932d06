// Babylon's local matrix is T · V⁻¹ · R · S · V for a pivot matrix V, or without V⁻¹ for a pre-transform.
import { mat4 } from 'gl-matrix'
import { invertOrZero } from '../../maths/inverse.js'
import { newMatrix } from '../../maths/scratch.js'
import { Local } from '../links/driver.js'
import type { BabylonTransformNode } from './convert.js'

const [pivot, undo, local] = [newMatrix(), newMatrix(), newMatrix()]
const values = new Float64Array(Local.Length)
const rotation = values.subarray(Local.Rotation, Local.Scale)
const scale = values.subarray(Local.Scale)
const ORIGIN = new Float64Array(3)

/** V⁻¹. Babylon takes a matrix with no inverse for its own. */
export function invertPivot(out: Float64Array, matrix: Float64Array): Float64Array {
  if (!invertOrZero(out, matrix)) out.set(matrix)
  return out
}

function readPivot(node: BabylonTransformNode): void {
  pivot.set(node.getPivotMatrix().m)
  invertPivot(undo, pivot)
}

/** The local matrix that Babylon would make of these local values. It is good until the next call. */
export function composeLocalMatrix(node: BabylonTransformNode, locals: Float64Array, hasPivot: boolean): Float64Array {
  values.set(locals)
  mat4.fromRotationTranslationScale(local, rotation, ORIGIN, scale)
  if (hasPivot) {
    readPivot(node)
    mat4.multiply(local, local, pivot)
    if (node.isUsingPostMultiplyPivotMatrix()) mat4.multiply(local, undo, local)
  }
  for (let axis = 0; axis < 3; axis++) local[12 + axis] += values[axis]
  return local
}

/** Turns a local matrix into T · R · S. */
export function removePivot(node: BabylonTransformNode, matrix: Float64Array): void {
  readPivot(node)
  mat4.multiply(matrix, matrix, undo)
  if (!node.isUsingPostMultiplyPivotMatrix()) return
  mat4.multiply(local, pivot, matrix)
  for (let at = 0; at < 12; at++) matrix[at] = local[at]
  for (let at = 12; at < 15; at++) matrix[at] -= undo[at]
}
