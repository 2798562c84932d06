import type { EntityId, World } from 'bitecs'
import { mat4 } from 'gl-matrix'
import { has } from '../../components/catalog.js'
import { Id } from '../../components/ids.js'
import { faultInNumbers, TransformError } from '../../errors/errors.js'
import { assign, type EditingParts } from '../../hierarchy/edits.js'
import { currentStateOf, finishEdit } from '../../hierarchy/helper-call.js'
import { newMatrix } from '../../maths/scratch.js'
import { toList, withZ, type Vector } from '../../maths/vectors.js'
import { readValue } from '../../memory/values.js'
import { currentValues } from '../../space/current-values.js'
import { motionOf, type MotionRegistry } from './registry.js'

function shiftTranslation(state: EditingParts, registry: MotionRegistry, eid: EntityId, by: Float64Array): void {
  state.entities.add(eid, Id.Translation)
  registry.shift(eid, by)
  for (let axis = 0; axis < 3; axis++) state.storage.values[Id.Translation][axis][eid] -= by[axis]
  state.edits.markChanged(eid)
}

/** Moves the whole world so that `newOrigin` comes to lie at 0, where float32 is most exact. Prefabs stay as they are. */
export function shiftOrigin(world: World, newOrigin: Vector): void {
  const state = currentStateOf(world)
  const list = toList(withZ(newOrigin, 0), 3)
  const fault = faultInNumbers(list, 3, true)
  if (fault) throw new TransformError('bad-value', `The new origin ${fault}. Correct the value.`)
  const by = Float64Array.from(list as ArrayLike<number>)
  const shift = mat4.fromTranslation(
    newMatrix(),
    by.map((value) => -value),
  )
  const { entities, storage } = state
  const [registry, matrix] = [motionOf(world), newMatrix()]
  for (let eid = 1; eid < storage.extent.words * 32; eid++) {
    if (!entities.has(eid, Id.LocalToWorld) || entities.isPrefab(eid)) continue
    const { followsParent, localReads, localId, mask } = currentValues(state).focus(eid)
    if (followsParent) continue
    // A system of the user's that owns a root's matrix is likely to read its Translation.
    if (localReads || (has(mask, Id.Translation) && !has(mask, Id.Parent))) shiftTranslation(state, registry, eid, by)
    if (!localReads) assign(state, eid, localId, mat4.multiply(matrix, shift, readValue(storage, localId, eid, matrix)))
  }
  finishEdit(state)
}
