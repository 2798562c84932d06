// Rotations are blended whole, the short way round.
import type { EntityId } from 'bitecs'
import { eulerOrderOf, has } from '../../components/catalog.js'
import { Id } from '../../components/ids.js'
import { eulerStageOf } from '../../components/rules.js'
import { eulerToQuaternion } from '../../maths/euler.js'
import { turnToQuaternion } from '../../maths/nearest-euler.js'
import { FULL_CIRCLE } from '../../maths/plane.js'
import { newQuaternion, newVector } from '../../maths/scratch.js'
import { slerpFrom } from '../../maths/slerp.js'
import { acceptValue, readValue, writeValue } from '../../memory/values.js'
import { History } from './history.js'

/** The backends' sines differ from JavaScript's by less. */
const ROUNDING = 1e-6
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
    const { storage, entities, plans, edits } = this.parts
    const output = id < Id.PostRotationEulerXYZ ? Id.Rotation : Id.PostRotation
    super.restore(eids)
    for (let index = 0; index < eids.length; index++) {
      const eid = eids[index]
      // A system of the user's may own it instead.
      if (plans.groups && has(plans.blockedStages(eid, entities.mask[eid]), eulerStageOf(output))) continue
      eulerToQuaternion(to, readValue(storage, id, eid, angles), eulerOrderOf(id))
      readValue(storage, output, eid, from)
      let isUpToDate = true
      for (let field = 0; field < 4; field++) isUpToDate &&= Math.abs(to[field] - from[field]) < ROUNDING
      if (isUpToDate) continue
      writeValue(storage, output, eid, to)
      acceptValue(storage, output, eid)
      edits.markChanged(eid)
    }
  }

  protected override blendOne(share: Float64Array): void {
    let moving = 0
    for (let axis = 0; axis < 3; axis++) if (start[axis] !== end[axis]) moving++
    // Angles that all change may be another spelling of nearly the same rotation.
    if (moving > 1) {
      const order = eulerOrderOf(this.id)
      slerpFrom(eulerToQuaternion(to, end, order), eulerToQuaternion(from, start, order), share)
      turnToQuaternion(end, to, order)
      return
    }
    for (let axis = 0; axis < 3; axis++) {
      const change = end[axis] - start[axis]
      end[axis] = start[axis] + share[0] * (change - FULL_CIRCLE * Math.round(change / FULL_CIRCLE))
    }
  }
}
