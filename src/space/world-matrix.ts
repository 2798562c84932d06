// The obvious way to any entity's world matrix: through the ancestors, by the systems' formulas.

import type { EntityId } from 'bitecs'
import { mat4 } from 'gl-matrix'
import { has } from '../components/catalog.js'
import { Id } from '../components/ids.js'
import { TransformError } from '../errors/errors.js'
import type { ReadingParts } from '../hierarchy/edits.js'
import { newMatrix } from '../maths/scratch.js'
import { hasBit } from '../memory/bitset.js'
import { readValue } from '../memory/values.js'
import type { InheritanceModes } from '../world/features.js'
import { currentValues, type CurrentValues } from './current-values.js'
import { plainReaderOf } from './plain.js'

const path: EntityId[] = []
const forAxes = newMatrix()

/** The entity's inheritance, if that is not the plain product. */
export function modesOf({ features, storage }: ReadingParts, eid: EntityId): InheritanceModes | undefined {
  return hasBit(storage.customInheritance, eid) ? features.modes : undefined
}

/** The axes of `axes` · `local`, at the origin of `forOrigin` · `local`. `out` may be `forOrigin`; `axes` is spoilt. */
export function combine(out: Float64Array, forOrigin: Float64Array, axes: Float64Array, local: Float64Array): void {
  mat4.multiply(axes, axes, local)
  mat4.multiply(out, forOrigin, local)
  for (let index = 0; index < 12; index++) out[index] = axes[index]
}

/** Brent's method: a walker meets a marker that it left behind only if the path loops. */
export function isHeldByCycle(state: ReadingParts, eid: EntityId): boolean {
  let marker = eid
  let steps = 1
  let nextMarkAt = 2
  for (let above = state.parenting.linkedParent(eid); above; above = state.parenting.linkedParent(above)) {
    if (above === marker) return true
    steps++
    if (steps === nextMarkAt) {
      marker = above
      nextMarkAt *= 2
    }
  }
  return false
}

/** Flips `signs` on each axis that the entity's scale, or its inverse of its parent's, mirrors. */
export function noteMirrors(signs: Float64Array, values: CurrentValues, reads = values.localReads): Float64Array {
  for (let axis = 0; axis < 3; axis++) {
    let scale = has(reads, Id.ParentScaleInverse) ? values.read(Id.ParentScaleInverse)[axis * 5] : 1
    if (has(reads, Id.CompositeScale)) scale *= values.read(Id.CompositeScale)[axis * 5]
    if (has(reads, Id.NonUniformScale)) scale *= values.read(Id.NonUniformScale)[axis]
    if (has(reads, Id.Scale)) scale *= values.read(Id.Scale)[0]
    if (scale < 0) signs[axis] *= -1
  }
  return signs
}

/**
 * The entity's world matrix, from the true values. With `asShown`, it is the one that the next update will give.
 * With `signs`, it is the matrix to tell rotations by: the entity's own zero scales count as 1, and `signs` receives
 * −1 for each axis that the scales along the way mirror.
 */
export function worldMatrix(
  state: ReadingParts,
  eid: EntityId,
  out: Float64Array,
  signs?: Float64Array,
  asShown = false,
): Float64Array {
  if (signs) signs[0] = signs[1] = signs[2] = 1
  const readsArrays = asShown || !state.features.motion?.isBlending(0)
  if (readsArrays && plainReaderOf(state).findMatrix(eid, out, signs)) return out
  signs?.fill(1)
  if (isHeldByCycle(state, eid)) return readValue(state.storage, Id.LocalToWorld, eid, out)
  const values = currentValues(state, asShown)
  let depth = 0
  for (let above = eid; above; above = values.focus(above).followsParent ? values.parent : 0) path[depth++] = above
  for (let isTop = true; depth-- > 0; isTop = false) {
    const modes = isTop ? undefined : modesOf(state, path[depth])
    if (modes?.copiesParent(path[depth])) continue
    const local = values.focus(path[depth], depth === 0 && signs !== undefined).read(values.localId)
    if (modes) {
      forAxes.set(out)
      modes.adaptParent(path[depth], out, forAxes)
      if (signs) modes.adaptMirrors(path[depth], signs, forAxes)
      combine(out, out, forAxes, local)
    } else if (isTop) out.set(local)
    else mat4.multiply(out, out, local)
    if (signs) noteMirrors(signs, values)
  }
  return out
}

/** What acts on the entity's local origin, and on its local axes, under `parent` or with 0 under none. */
export function parentSpace(
  state: ReadingParts,
  eid: EntityId,
  parent: EntityId,
  forOrigin: Float64Array,
  axes: Float64Array,
  asShown = false,
): void {
  if (parent) worldMatrix(state, parent, forOrigin, undefined, asShown)
  else mat4.identity(forOrigin)
  axes.set(forOrigin)
  const modes = parent ? modesOf(state, eid) : undefined
  if (modes?.copiesParent(eid)) {
    throw new TransformError(
      'copies-parent',
      `Entity ${eid} copies its parent's matrix. Move the parent, or change its inheritance.`,
    )
  }
  modes?.adaptParent(eid, forOrigin, axes)
}
