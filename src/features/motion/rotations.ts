// Rotations are blended whole, the short way round.
import type { EntityId } from 'bitecs'
import { eulerOrderOf } from '../../components/catalog.js'
import { Id } from '../../components/ids.js'
import { eulerToQuaternion, quaternionToEuler } from '../../maths/euler.js'
import { newQuaternion, newVector } from '../../maths/scratch.js'
import { slerpFrom } from '../../maths/slerp.js'
import { readValue, writeValue } from '../../memory/values.js'
import { History } from './history.js'

const FULL_CIRCLE = 2 * Math.PI
const [start, end, from, to] = [newQuaternion(), newQuaternion(), newQuaternion(), newQuaternion()]
const angles = newVector()

export class QuaternionHistory extends History {
  protected override blend(share: Float64Array): void {
    const { columns } = this
    const { eids } = this.members
    if (share[0] === 0 || share[0] === 1) return super.blend(share)
    for (let index = 0; index < eids.length; index++) {
      const eid = eids[index]
      let isMoving = false
      for (let field = 0; field < columns.length; field++) {
        start[field] = columns[field].before[eid]
        end[field] = columns[field].after[eid]
        isMoving ||= start[field] !== end[field]
      }
      if (isMoving) this.blendOne(share)
      for (let field = 0; field < columns.length; field++) columns[field].shown[eid] = end[field]
    }
  }

  /** Moves `end` back towards `start`. */
  protected blendOne(share: Float64Array): void {
    slerpFrom(end, start, share)
  }
}

export class EulerHistory extends QuaternionHistory {
  /** A step may read the quaternion that the angles own, so that is put back too. */
  override restore(eids: readonly EntityId[]): void {
    const { id } = this
    const { storage } = this.parts
    const output = id < Id.PostRotationEulerXYZ ? Id.Rotation : Id.PostRotation
    super.restore(eids)
    for (let index = 0; index < eids.length; index++) {
      eulerToQuaternion(to, readValue(storage, id, eids[index], angles), eulerOrderOf(id))
      writeValue(storage, output, eids[index], to)
    }
  }

  protected override blendOne(share: Float64Array): void {
    let moving = 0
    for (let axis = 0; axis < 3; axis++) if (start[axis] !== end[axis]) moving++
    // Angles that all change may be another spelling of nearly the same rotation.
    if (moving > 1) {
      const order = eulerOrderOf(this.id)
      slerpFrom(eulerToQuaternion(to, end, order), eulerToQuaternion(from, start, order), share)
      return void quaternionToEuler(end, to, order)
    }
    for (let axis = 0; axis < 3; axis++) {
      const change = end[axis] - start[axis]
      end[axis] = start[axis] + share[0] * (change - FULL_CIRCLE * Math.round(change / FULL_CIRCLE))
    }
  }
}
