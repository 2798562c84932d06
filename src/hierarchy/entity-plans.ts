import type { EntityId } from 'bitecs'
import { BOOKKEEPING_MASK, has, lowestBit } from '../components/catalog.js'
import { Id, INNER_STAGES, Stage } from '../components/ids.js'
import { PlanTable, scaleSourceOf, type Plan } from '../components/plan.js'
import { RULES } from '../components/rules.js'
import type { WriteGroupTable } from '../components/write-group-table.js'
import type { Entities } from '../ecs/entities.js'
import { flipBit, type Bitset } from '../memory/bitset.js'
import type { Storage } from '../memory/storage.js'

function flipEach(sets: readonly Bitset[], which: number, eid: EntityId): void {
  for (; which; which &= which - 1) flipBit(sets[lowestBit(which)], eid)
}

/** Which plan each entity follows. */
export class EntityPlans {
  /** Made by `writeGroupsOf`, so that a bundle with no write groups leaves the table out. */
  groups: WriteGroupTable | undefined
  /** The stages that any entity has ever needed, and the components that were ever watched. */
  stagesInUse = 0
  watchedInUse = 0
  readonly #table = new PlanTable()
  readonly #planOf: Int32Array

  constructor(
    private readonly entities: Entities,
    private readonly storage: Storage,
  ) {
    this.#planOf = new Int32Array(storage.layout.ids)
  }

  /** The plan that does nothing. */
  get idle(): Plan {
    return this.#table.list[0]
  }

  /** The plan that the last update followed. */
  last(eid: EntityId): Plan {
    return this.#table.list[this.#planOf[eid]]
  }

  /** The stages that a member of their output's write group stops. */
  blockedStages(eid: EntityId, mask: number): number {
    if (this.groups) return this.groups.blockedStages(eid, mask)
    // With the built-in groups alone, the one case is that Parent or LocalToParent stops TRS from writing LocalToWorld.
    return mask & RULES[Stage.LocalToParent].inputs ? 1 << Stage.TrsToLocalToWorld : 0
  }

  /** The plan for an entity with the components in `mask`, linked to `parent` or (with 0) to none. */
  under(eid: EntityId, mask: number, parent: EntityId): Plan {
    const parentScale = parent && has(mask, Id.ParentScaleInverse) ? scaleSourceOf(this.entities.mask[parent]) : 0
    return this.#table.find(mask & ~BOOKKEEPING_MASK, this.blockedStages(eid, mask), parent !== 0, parentScale)
  }

  /** Writes the plan where the backends read it. */
  assign(eid: EntityId, plan: Plan): void {
    const { storage } = this
    const { reads } = plan
    const old = this.last(eid)
    this.#planOf[eid] = plan.index
    this.stagesInUse |= plan.stages
    this.watchedInUse |= plan.watched
    flipEach(storage.runs, old.stages ^ plan.stages, eid)
    flipEach(storage.watched, old.watched ^ plan.watched, eid)
    storage.scaleSource[eid] = plan.scaleSource
    storage.localReads[eid] = reads[Stage.TrsToLocalToWorld] | reads[Stage.TrsToLocalToParent]
    let innerReads = 0
    for (let stages = INNER_STAGES; stages; stages &= stages - 1) innerReads |= reads[lowestBit(stages)]
    // Writing a 0 over a 0 would make the system allocate pages that most worlds never use.
    if (storage.innerReads[eid] !== innerReads) storage.innerReads[eid] = innerReads
  }
}
