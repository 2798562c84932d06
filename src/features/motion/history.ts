import type { EntityId } from 'bitecs'
import type { Id } from '../../components/ids.js'
import type { Parts } from '../../world/state.js'
import { PackedSet } from './packed-set.js'

export type HistoryParts = Parts<'settings' | 'storage' | 'edits' | 'entities' | 'plans'>
type Eids = readonly EntityId[]

/** One field of a component, by entity. */
interface Column {
  readonly values: Float32Array
  readonly before: Float32Array
  /** The true value. */
  readonly after: Float32Array
  /** What was last put in `values`, so that a raw write can be told from it. */
  readonly shown: Float32Array
}

/** One component's values before and after the last step. Methods take lists, as a loop per field is fastest. */
export class History {
  readonly members: PackedSet
  readonly columns: readonly Column[]
  private readonly isQuaternion: boolean

  constructor(
    protected readonly parts: HistoryParts,
    readonly id: Id,
  ) {
    const { ids } = parts.storage.layout
    this.members = new PackedSet(ids)
    this.columns = (parts.storage.values[id] as Float32Array[]).map((values) => ({
      values,
      before: new Float32Array(ids),
      after: new Float32Array(ids),
      shown: new Float32Array(ids),
    }))
    this.isQuaternion = this.columns.length === 4
  }

  /** Takes the component as it stands for the true value, with no motion. */
  restart(eids: Eids): void {
    this.record(eids)
    this.settle(eids)
  }

  /** Takes the component as it stands for the value after the step. */
  record(eids: Eids): void {
    for (let field = 0; field < this.columns.length; field++) {
      const { values, after, shown } = this.columns[field]
      for (let index = 0; index < eids.length; index++) after[eids[index]] = shown[eids[index]] = values[eids[index]]
    }
  }

  /** Drops the motion of the last step. */
  settle(eids: Eids): void {
    for (let field = 0; field < this.columns.length; field++) {
      const { before, after } = this.columns[field]
      for (let index = 0; index < eids.length; index++) before[eids[index]] = after[eids[index]]
    }
  }

  /** A raw write replaces the true value. The other axes of a vector keep theirs, but a quaternion is taken whole. */
  takeInWrites(eids: Eids): void {
    const { columns } = this
    for (let field = 0; field < columns.length; field++) {
      const { values, shown } = columns[field]
      for (let index = 0; index < eids.length; index++) {
        const eid = eids[index]
        if (values[eid] === shown[eid]) continue
        if (!this.isQuaternion) takeInWrite(columns[field], eid)
        else for (let each = 0; each < 4; each++) takeInWrite(columns[each], eid)
      }
    }
  }

  /** Replaces the numbers in `value`, which is the component as it stands, with the true ones. It stores nothing. */
  correct(eid: EntityId, value: Float64Array): void {
    const { columns } = this
    for (let field = 0; field < columns.length; field++) {
      if (this.isQuaternion && value[field] !== columns[field].shown[eid]) return
    }
    for (let field = 0; field < columns.length; field++) {
      if (value[field] === columns[field].shown[eid]) value[field] = columns[field].after[eid]
    }
  }

  /** Puts the true values back. */
  restore(eids: Eids): void {
    for (let field = 0; field < this.columns.length; field++) {
      const { after, shown } = this.columns[field]
      for (let index = 0; index < eids.length; index++) shown[eids[index]] = after[eids[index]]
    }
    this.write(eids)
  }

  /** Writes the values that are `share[0]` of the way through the step. */
  show(share: Float64Array): void {
    this.blend(share)
    this.write(this.members.eids)
  }

  shift(eid: EntityId, by: Float64Array): void {
    this.columns.forEach(({ before, after, shown }, axis) => {
      for (const values of [before, after, shown]) values[eid] -= by[axis]
    })
  }

  /** Works out `shown`. */
  protected blend(share: Float64Array): void {
    const { eids } = this.members
    const t = share[0]
    for (let field = 0; field < this.columns.length; field++) {
      const { before, after, shown } = this.columns[field]
      for (let index = 0; index < eids.length; index++) {
        const eid = eids[index]
        shown[eid] = before[eid] === after[eid] ? after[eid] : (1 - t) * before[eid] + t * after[eid]
      }
    }
  }

  private write(eids: Eids): void {
    const { settings, edits } = this.parts
    const mustMark = settings.changeDetection === 'manual'
    for (let field = 0; field < this.columns.length; field++) {
      const { values, shown } = this.columns[field]
      for (let index = 0; index < eids.length; index++) {
        const eid = eids[index]
        if (mustMark && values[eid] !== shown[eid]) edits.markChanged(eid)
        values[eid] = shown[eid]
      }
    }
  }
}

function takeInWrite({ values, before, after, shown }: Column, eid: EntityId): void {
  before[eid] = after[eid] = shown[eid] = values[eid]
}

/** A mirror comes at once: only the size is blended, which would otherwise pass through 0. */
export class ScaleHistory extends History {
  protected override blend(share: Float64Array): void {
    const { eids } = this.members
    const t = share[0]
    for (let field = 0; field < this.columns.length; field++) {
      const { before, after, shown } = this.columns[field]
      for (let index = 0; index < eids.length; index++) {
        const eid = eids[index]
        const start = before[eid] * after[eid] < 0 ? -before[eid] : before[eid]
        shown[eid] = start === after[eid] ? start : (1 - t) * start + t * after[eid]
      }
    }
  }
}
