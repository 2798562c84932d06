// Gives an entity a scale, in the components that its user chose wherever those can hold it.
import type { EntityId } from 'bitecs'
import { has, idsIn } from '../components/catalog.js'
import { Id } from '../components/ids.js'
import { assign, type EditingParts } from '../hierarchy/edits.js'
import { isNear, isUniform } from '../maths/axes.js'
import { newMatrix } from '../maths/scratch.js'
import { SCALE_PARTS, type ScaleForm } from './scale-forms.js'

/** Whether the user keeps the scale as a matrix. */
export function isMatrixForm({ mask }: ScaleForm): boolean {
  return mask === 1 << Id.CompositeScale
}

/** Whether the user's scale is one number, or none. */
export function isUniformForm(form: ScaleForm): boolean {
  return has(form.mask, Id.Scale) || !(has(form.mask, Id.NonUniformScale) || isMatrixForm(form))
}

/** Leaves the entity with just these of `SCALE_PARTS`. Those of the user's that come back get their old values. */
function setParts(state: EditingParts, eid: EntityId, form: ScaleForm, wanted: number): void {
  const present = state.entities.mask[eid] & SCALE_PARTS
  for (const id of idsIn(present & ~wanted)) state.entities.remove(eid, id)
  for (const id of idsIn(wanted & ~present & form.mask)) assign(state, eid, id, form.values.get(id)!)
}

/** `old` is the scale that the entity has. Returns whether anything had to change. */
export function fitScale(
  state: EditingParts,
  eid: EntityId,
  form: ScaleForm,
  scale: Float64Array,
  old: Float64Array,
): boolean {
  const id = isUniformForm(form) && isUniform(scale) ? Id.Scale : Id.NonUniformScale
  const needsNone = id === Id.Scale && isNear(scale[0], 1)
  // Scale would outrank a NonUniformScale.
  const wanted = needsNone ? form.mask : (form.mask & ~(1 << Id.Scale)) | (1 << id)
  const isAt = (values: Float64Array): boolean => scale.every((value, axis) => isNear(value, values[axis]))
  if (wanted === (state.entities.mask[eid] & SCALE_PARTS) && isAt(old)) return false
  setParts(state, eid, form, wanted)
  if (has(wanted, id)) assign(state, eid, id, scale)
  return true
}

/** Leaves the entity with a CompositeScale at identity that no system writes. Returns whether it had none such. */
export function takeOverCompositeScale(state: EditingParts, eid: EntityId, form: ScaleForm): boolean {
  const isNew = (state.entities.mask[eid] & SCALE_PARTS) !== 1 << Id.CompositeScale
  setParts(state, eid, form, 1 << Id.CompositeScale)
  assign(state, eid, Id.CompositeScale, newMatrix())
  return isNew
}
