import type { EntityId } from 'bitecs'
import { eulerOrderOf } from '../../components/catalog.js'
import { Id } from '../../components/ids.js'
import type { EulerOrder } from '../../components/types.js'
import { eulerToQuaternion, quaternionToEuler } from '../../maths/euler.js'
import { newQuaternion } from '../../maths/scratch.js'
import { slerpFrom } from '../../maths/slerp.js'
import type { Field, Storage } from '../../memory/storage.js'
import { copyValue } from '../../memory/values.js'

const FULL_CIRCLE = 2 * Math.PI
const [from, to] = [newQuaternion(), newQuaternion()]

/** One entity's values of one component, before and after the last step, and as they were last written. */
export class History {
  private readonly before: Float64Array
  /** The true value. */
  readonly after: Float64Array
  private readonly shown: Float64Array
  private readonly fields: readonly Field[]

  constructor(
    storage: Storage,
    private readonly eid: EntityId,
    readonly id: Id,
  ) {
    this.fields = storage.values[id]
    ;[this.before, this.after, this.shown] = [0, 1, 2].map(() => copyValue(storage, id, eid))
  }

  /** Takes the component as it stands for the true value, with no motion. */
  restart(): void {
    this.record()
    this.settle()
  }

  /** Takes the component as it stands for the value after the step. */
  record(): void {
    const { fields, after, shown, eid } = this
    for (let field = 0; field < fields.length; field++) after[field] = shown[field] = fields[field][eid]
  }

  /** Drops the motion of the last step. */
  settle(): void {
    this.before.set(this.after)
  }

  /** A raw write replaces the true value. The other axes of a vector keep theirs. */
  takeInWrites(): void {
    const { fields, before, after, shown, eid } = this
    for (let field = 0; field < fields.length; field++) {
      if (fields[field][eid] === shown[field]) continue
      if (fields.length === 4) return this.restart()
      before[field] = after[field] = shown[field] = fields[field][eid]
    }
  }

  /** Writes the value that is `share[0]` of the way through the step. Returns whether that changed the component. */
  show(share: Float64Array): boolean {
    const { fields, shown, eid } = this
    this.blend(share)
    let changed = false
    for (let field = 0; field < fields.length; field++) {
      shown[field] = Math.fround(shown[field])
      changed ||= fields[field][eid] !== shown[field]
      fields[field][eid] = shown[field]
    }
    return changed
  }

  shift(by: Float64Array): void {
    for (const values of [this.before, this.after, this.shown]) {
      for (let axis = 0; axis < 3; axis++) values[axis] = Math.fround(values[axis] - by[axis])
    }
  }

  private blend(share: Float64Array): void {
    const { before, after, shown, id } = this
    let moving = 0
    for (let field = 0; field < shown.length; field++) if (before[field] !== after[field]) moving++
    shown.set(share[0] === 0 ? before : after)
    if (moving === 0 || share[0] === 0 || share[0] === 1) return
    if (shown.length === 4) return slerpFrom(shown, before, share)
    const isEuler = id >= Id.RotationEulerXYZ
    // Angles that all change may be another spelling of nearly the same rotation.
    if (isEuler && moving > 1) return blendAngles(shown, before, eulerOrderOf(id), share)
    for (let field = 0; field < shown.length; field++) {
      const change = after[field] - before[field]
      shown[field] =
        before[field] + share[0] * (isEuler ? change - FULL_CIRCLE * Math.round(change / FULL_CIRCLE) : change)
    }
  }
}

function blendAngles(angles: Float64Array, before: Float64Array, order: EulerOrder, share: Float64Array): void {
  slerpFrom(eulerToQuaternion(to, angles, order), eulerToQuaternion(from, before, order), share)
  quaternionToEuler(angles, to, order)
}
