// Moves an entity by the travel that its clips give one node, and takes that travel out of the pose.
import type { EntityId } from 'bitecs'
import { mat4 } from 'gl-matrix'
import { Id } from '../../components/ids.js'
import { warnOnce } from '../../errors/notices.js'
import { assignPlain, readTrueValue, type EditingParts } from '../../hierarchy/edits.js'
import { invertOrZero } from '../../maths/inverse.js'
import { newMatrix, newVector } from '../../maths/scratch.js'
import { currentValues } from '../../space/current-values.js'
import { isHeldByCycle } from '../../space/world-matrix.js'
import type { Playback } from './playback.js'
import { splitOwnMatrix } from './prepare-joint.js'
import { isSameTier } from './tiers.js'
import { measureTravel, pathOf, span } from './travel.js'

const fromEntity = newMatrix()
const [offset, position] = [newVector(), newVector()]

/** Applies a matrix's axes to a vector. */
function turn(vector: Float64Array, m: Float64Array): void {
  // prettier-ignore
  const x = vector[0], y = vector[1], z = vector[2]
  for (let row = 0; row < 3; row++) vector[row] = m[row] * x + m[4 + row] * y + m[8 + row] * z
}

/** Sets `out`, from the space of `eid`'s parent to `entity`'s. Returns whether `eid` is under `entity`. */
export function findParentSpace(parts: EditingParts, entity: EntityId, eid: EntityId, out: Float64Array): boolean {
  const values = currentValues(parts)
  mat4.identity(out)
  if (isHeldByCycle(parts, eid)) return false
  for (let above = parts.parenting.currentParent(eid); above !== entity; above = values.parent) {
    if (!above) return false
    mat4.multiply(out, values.focus(above).read(values.localId), out)
  }
  return true
}

export class RootMotion {
  /** In this frame so far, in the space of the node's parent. */
  private readonly travel = newVector()

  constructor(readonly node: number) {}

  /** Call it after each step. */
  addTravel(playbacks: readonly Playback[]): void {
    this.addUp(this.travel, playbacks, true)
  }

  /**
   * What to take off the node's Translation in the pose. `toEntity` is from the space of the node's parent. The result
   * lasts until the next call.
   */
  findExcess(toEntity: Float64Array, playbacks: readonly Playback[]): Float64Array {
    offset[0] = offset[1] = offset[2] = 0
    this.addUp(offset, playbacks, false)
    turn(offset, toEntity)
    offset[1] = 0
    invertOrZero(fromEntity, toEntity)
    turn(offset, fromEntity)
    for (let axis = 0; axis < 3; axis++) {
      // An axis that no clip writes afresh would drift.
      let isDriven = false
      for (let index = 0; index < playbacks.length; index++)
        isDriven ||= pathOf(playbacks[index].binding, this.node)[axis] !== undefined
      if (!isDriven) offset[axis] = 0
    }
    return offset
  }

  /** Uses up the frame's travel. */
  moveEntity(parts: EditingParts, entity: EntityId, toEntity: Float64Array): void {
    const { travel } = this
    turn(travel, toEntity)
    travel[1] = 0
    if (travel[0] === 0 && travel[2] === 0) return
    const values = currentValues(parts).focus(entity)
    turn(travel, values.read(values.localId))
    splitOwnMatrix(parts, entity)
    parts.entities.add(entity, Id.Translation)
    readTrueValue(parts, Id.Translation, entity, position)
    for (let axis = 0; axis < 3; axis++) position[axis] += travel[axis]
    assignPlain(parts, entity, Id.Translation, position)
    travel[0] = travel[1] = travel[2] = 0
  }

  /** For a node that is no longer under the entity. */
  giveUp(parts: EditingParts, entity: EntityId, playbacks: readonly Playback[]): void {
    this.travel.fill(0)
    if (playbacks.length === 0) return
    const problem = `The node of entity ${entity}'s root motion is no longer under it, so the entity stays`
    warnOnce(parts, 'root-motion', `${problem}. Call setRootMotion with another node, or with null.`, [entity])
  }

  /** Weighs the clips' travel as the pose weighs their translations, from the top tier down. */
  private addUp(sum: Float64Array, playbacks: readonly Playback[], inLastStep: boolean): void {
    for (let axis = 0; axis < 3; axis++) {
      let uncovered = 1
      let total = 0
      let ofTier = 0
      for (let index = playbacks.length - 1; index >= 0; index--) {
        const playback = playbacks[index]
        const curve = pathOf(playback.binding, this.node)[axis]
        const weight = inLastStep ? playback.meanWeight : playback.shownWeight
        if (curve && weight > 0) {
          measureTravel(curve, playback, inLastStep)
          ofTier += weight * span.length
          if (!playback.isAdditive) total += weight
        }
        if (index > 0 && isSameTier(playback, playbacks[index - 1])) continue
        sum[axis] += (uncovered * ofTier) / Math.max(total, 1)
        uncovered *= Math.max(1 - total, 0)
        total = ofTier = 0
      }
    }
  }
}
