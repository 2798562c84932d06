// How every edit in world space begins.
import type { EntityId } from 'bitecs'
import { requireTransform } from '../ecs/checks.js'
import type { EditingParts } from '../hierarchy/edits.js'
import { currentValues, type CurrentValues } from './current-values.js'
import { requireLocalMatrix, requireNoCycle } from './ownership.js'
import { parentSpace } from './world-matrix.js'

/** An entity that is not interpolated itself, such as a camera, is placed anew for each frame that is drawn. */
export function isPlacedAsShown({ features }: EditingParts, eid: EntityId): boolean {
  return !features.motion?.has(eid)
}

/** Checks that the entity can be placed, and finds what acts on its local origin and on its local axes. */
export function beginEdit(
  state: EditingParts,
  eid: EntityId,
  forOrigin: Float64Array,
  forAxes: Float64Array,
): CurrentValues {
  requireTransform(state.entities, eid)
  requireNoCycle(state, eid)
  const asShown = isPlacedAsShown(state, eid)
  parentSpace(state, eid, state.parenting.linkedParent(eid), forOrigin, forAxes, asShown)
  const values = currentValues(state, asShown).focus(eid)
  requireLocalMatrix(state, values)
  return values
}
