// The slow, obvious way to a world matrix: up through the ancestors.
import type { EntityId } from 'bitecs'
import { mat4 } from 'gl-matrix'
import { has } from '../components/catalog.js'
import { Id } from '../components/ids.js'
import type { ReadingParts } from '../hierarchy/edits.js'
import { readValue } from '../memory/values.js'
import { currentValues, type CurrentValues } from './current-values.js'

/** Brent's method: a walker meets a marker that it left behind only if the path loops. */
export function isHeldByCycle(state: ReadingParts, eid: EntityId): boolean {
  let marker = eid
  let steps = 1
  for (let above = state.parenting.linkedParent(eid); above; above = state.parenting.linkedParent(above)) {
    if (above === marker) return true
    if ((steps & ++steps) === 0) marker = above
  }
  return false
}

/** Flips `signs` on each axis that the entity's scale, or its inverse of its parent's, mirrors. */
function noteMirrors(signs: Float64Array, values: CurrentValues): void {
  const reads = values.localReads
  for (let axis = 0; axis < 3; axis++) {
    let scale = has(reads, Id.ParentScaleInverse) ? values.read(Id.ParentScaleInverse)[axis * 5] : 1
    if (has(reads, Id.CompositeScale)) scale *= values.read(Id.CompositeScale)[axis * 5]
    if (has(reads, Id.NonUniformScale)) scale *= values.read(Id.NonUniformScale)[axis]
    if (has(reads, Id.Scale)) scale *= values.read(Id.Scale)[0]
    if (scale < 0) signs[axis] *= -1
  }
}

/**
 * The LocalToWorld that the next update will give.
 * With `signs`, it is the matrix to tell rotations by: the entity's own zero scales count as 1, and `signs` receives
 * −1 for each axis that the scales along the way mirror.
 */
export function worldMatrix(state: ReadingParts, eid: EntityId, out: Float64Array, signs?: Float64Array): Float64Array {
  signs?.fill(1)
  if (isHeldByCycle(state, eid)) return readValue(state.storage, Id.LocalToWorld, eid, out)
  const values = currentValues(state).focus(eid, signs !== undefined)
  mat4.copy(out, values.read(values.localId))
  for (;;) {
    if (signs) noteMirrors(signs, values)
    if (!values.followsParent) return out
    values.focus(values.parent)
    mat4.multiply(out, values.read(values.localId), out)
  }
}
