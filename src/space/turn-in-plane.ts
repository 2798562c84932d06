import type { EntityId } from 'bitecs'
import { mat4, quat } from 'gl-matrix'
import { eulerOrderOf, has } from '../components/catalog.js'
import { Id } from '../components/ids.js'
import { eulerOwnerOf } from '../components/rules.js'
import { assign, type EditingParts } from '../hierarchy/edits.js'
import { eulerToQuaternion } from '../maths/euler.js'
import { newMatrix, newQuaternion, newVector } from '../maths/scratch.js'
import { currentValues } from './current-values.js'
import { turnTo } from './local-edits.js'

const matrix = newMatrix()
const turn = newQuaternion()
const angles = newVector()

/**
 * Turns the entity about its parent's Z axis, by `change[0]` radians. Its Translation stays, and so do its pivots.
 * The angle comes in a list because a number that is passed may be allocated.
 */
export function turnInPlane(state: EditingParts, eid: EntityId, change: Float64Array): void {
  const values = currentValues(state).focus(eid)
  const { mask, usersRotationMatrix } = values
  if (usersRotationMatrix) {
    const old = values.read(usersRotationMatrix)
    mat4.multiply(matrix, mat4.fromZRotation(matrix, change[0]), old)
    for (let row = 12; row < 16; row++) matrix[row] = old[row]
    return assign(state, eid, usersRotationMatrix, matrix)
  }
  const euler = eulerOwnerOf(mask, Id.Rotation)
  if (euler) angles.set(values.read(euler))
  if (euler && (eulerOrderOf(euler)[2] === 'Z' || (angles[0] === 0 && angles[1] === 0))) {
    angles[2] += change[0]
    assign(state, eid, Id.Rotation, eulerToQuaternion(turn, angles, eulerOrderOf(euler)))
    return assign(state, eid, euler, angles)
  }
  quat.rotateZ(turn, quat.identity(turn), change[0])
  if (has(mask, Id.Rotation)) quat.normalize(turn, quat.multiply(turn, turn, values.read(Id.Rotation)))
  turnTo(state, eid, turn)
}
