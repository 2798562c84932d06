import type { EntityId } from 'bitecs'
import { eulerOrderOf, has, idsIn, toMask } from '../../components/catalog.js'
import { Id } from '../../components/ids.js'
import { eulerOwnerOf } from '../../components/rules.js'
import type { EditingParts } from '../../hierarchy/edits.js'
import { eulerToQuaternion } from '../../maths/euler.js'
import { newQuaternion, newVector } from '../../maths/scratch.js'
import { readValue, writeValue } from '../../memory/values.js'
import { History } from './history.js'

const PLAIN = toMask([Id.Translation, Id.Scale, Id.NonUniformScale])
const ROTATIONS = [Id.Rotation, Id.PostRotation]
const WHOLE_STEP = Float64Array.of(1)
const [angles, rotation] = [newVector(), newQuaternion()]

/** One entity that is shown between its last two steps. */
export class Interpolated {
  histories: History[] = []
  /** It is not to be shown moving through the step that is under way. */
  skipsStep = true
  private mask = 0
  private parent = 0
  private parentGeneration = 0

  constructor(
    private readonly parts: EditingParts,
    readonly eid: EntityId,
  ) {
    this.takeInWrites()
  }

  /** Call outside a step. What was written there is the true value. */
  takeInWrites(): void {
    const isElsewhere = this.followStructure()
    for (let index = 0; index < this.histories.length; index++) {
      this.histories[index].takeInWrites()
      if (isElsewhere) this.histories[index].settle()
    }
  }

  show(share: Float64Array): void {
    for (let index = 0; index < this.histories.length; index++) {
      if (this.histories[index].show(share)) this.parts.edits.markChanged(this.eid)
    }
  }

  /** Puts the true values back. */
  restore(): void {
    const { storage } = this.parts
    this.takeInWrites()
    this.show(WHOLE_STEP)
    for (let index = 0; index < this.histories.length; index++) {
      const { id } = this.histories[index]
      if (id < Id.RotationEulerXYZ) continue
      // The step may read the quaternion that the angles own.
      const output = id < Id.PostRotationEulerXYZ ? Id.Rotation : Id.PostRotation
      eulerToQuaternion(rotation, readValue(storage, id, this.eid, angles), eulerOrderOf(id))
      writeValue(storage, output, this.eid, rotation)
    }
  }

  beginStep(): void {
    this.restore()
    this.settle()
    this.skipsStep = false
  }

  endStep(): void {
    const isElsewhere = this.followStructure()
    for (let index = 0; index < this.histories.length; index++) this.histories[index].record()
    if (isElsewhere || this.skipsStep) this.settle()
  }

  settle(): void {
    for (let index = 0; index < this.histories.length; index++) this.histories[index].settle()
  }

  historyOf(id: Id): History | undefined {
    for (let index = 0; index < this.histories.length; index++)
      if (this.histories[index].id === id) return this.histories[index]
    return undefined
  }

  /** Keeps one history for each component that places the entity. Returns whether it has another parent. */
  private followStructure(): boolean {
    const { entities } = this.parts
    const mask = entities.mask[this.eid]
    if (mask !== this.mask) this.listHistories((this.mask = mask))
    const parent = has(mask, Id.Parent) ? this.parts.parenting.currentParent(this.eid) : 0
    if (parent === this.parent && entities.generation[parent] === this.parentGeneration) return false
    this.parent = parent
    this.parentGeneration = entities.generation[parent]
    return true
  }

  private listHistories(mask: number): void {
    const rotations = ROTATIONS.flatMap((id) => (has(mask, id) ? [eulerOwnerOf(mask, id) || id] : []))
    this.histories = [...idsIn(mask & PLAIN), ...rotations].map(
      (id) => this.historyOf(id) ?? new History(this.parts.storage, this.eid, id),
    )
  }
}
