import { has, idsIn, lowestBit } from './catalog.js'
import { Id, Stage } from './ids.js'
import { READERS, RULES, selectInputs, WRITERS } from './rules.js'

/** What the systems do to every entity with one set of components. Both backends, the helpers and diagnosis read it. */
export interface Plan {
  readonly index: number
  /** The stages that run. */
  readonly stages: number
  /** The stages that a member of their output's write group stops. */
  readonly blocked: number
  /** Per stage: the components it uses, or 0 if it does not run. */
  readonly reads: readonly number[]
  /** The components in which a raw write is looked for, besides Parent, where one always is. */
  readonly watched: number
  /** The component that the children's ParentScaleInverse inverts, or 0. */
  readonly scaleSource: Id
  readonly linked: boolean
}

export function isSystemWritten(plan: Plan, id: Id): boolean {
  return (plan.stages & WRITERS[id]) !== 0
}

export function scaleSourceOf(mask: number): Id {
  const selected = selectInputs(Stage.ParentScaleInverse, mask)
  return selected && lowestBit(selected)
}

function createPlan(index: number, mask: number, blocked: number, linked: boolean, parentScale: Id): Plan {
  const scaleSource = scaleSourceOf(mask)
  const reads = RULES.map(({ stage, output }) => {
    if (!has(mask, output) || has(blocked, stage)) return 0
    if (stage === Stage.ParentScaleInverse) return parentScale && 1 << parentScale
    return stage === Stage.LocalToParent && !linked ? 0 : selectInputs(stage, mask)
  })
  let stages = reads.reduce((running, inputs, stage) => (inputs ? running | (1 << stage) : running), 0)
  if (scaleSource) stages |= 1 << Stage.Rescaled
  if (has(mask, Id.LocalToWorld)) stages |= 1 << Stage.Moved

  let watched = linked ? 1 << Id.PreviousParent : 0
  for (const id of idsIn(mask & ~(1 << Id.Parent)))
    if (stages & READERS[id] && !(stages & WRITERS[id])) watched |= 1 << id
  return { index, stages, blocked, reads, watched, scaleSource, linked }
}

/** Interns plans, so that an entity holds its plan as a number. Plan 0 does nothing. */
export class PlanTable {
  readonly list: Plan[] = [createPlan(0, 0, 0, false, 0)]
  readonly #byMask = new Map<number, Map<number, Plan>>()

  find(mask: number, blocked: number, linked: boolean, parentScale: Id): Plan {
    let variants = this.#byMask.get(mask)
    if (!variants) this.#byMask.set(mask, (variants = new Map()))
    const key = (((parentScale << Stage.Count) | blocked) << 1) | Number(linked)
    let plan = variants.get(key)
    if (!plan) {
      plan = createPlan(this.list.length, mask, blocked, linked, parentScale)
      variants.set(key, plan)
      this.list.push(plan)
    }
    return plan
  }
}
