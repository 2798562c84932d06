// Which of an entity's components take no part in its plan, and why.
import { has, idsIn, lowestBit, NAMES, toMask } from '../components/catalog.js'
import { Id, Stage } from '../components/ids.js'
import type { Plan } from '../components/plan.js'
import { RULES, selectInputs, type Rule } from '../components/rules.js'
import type { ComponentName } from '../components/types.js'
import { SYSTEM_NAMES } from './system-names.js'

/** A component that has no effect on an entity. */
export interface IgnoredComponent {
  readonly component: ComponentName
  /** It lost to another, its output is missing, a write group stops its system, or the entity is not linked. */
  readonly cause: 'outranked' | 'no-output' | 'overridden' | 'unlinked'
  readonly reason: string
}

const OWN_RULES = RULES.filter(({ stage }) => stage !== Stage.ParentScaleInverse && stage !== Stage.WorldToLocal)
const INPUTS = toMask(OWN_RULES.flatMap(({ factors }) => factors.flat()))

/** The one system that would use the component on this entity. */
function consumerOf(id: Id, mask: number): Rule {
  const candidates = OWN_RULES.filter(({ inputs }) => has(inputs, id))
  const hasOutput = candidates.filter(({ output }) => has(mask, output))
  const isChild = has(mask, Id.LocalToParent)
  const fitting = hasOutput.find(({ stage }) => !(isChild && stage === Stage.TrsToLocalToWorld))
  return fitting ?? candidates.find(({ stage }) => stage === Stage.TrsToLocalToWorld) ?? candidates[0]
}

function explainIgnored(id: Id, mask: number, plan: Plan): Omit<IgnoredComponent, 'component'> {
  const { stage, output, factors } = consumerOf(id, mask)
  if (!has(mask, output)) return { cause: 'no-output', reason: `there is no ${NAMES[output]} for it to feed` }
  if (stage === Stage.LocalToParent ? !plan.linked : stage === Stage.TrsToLocalToWorld && has(mask, Id.Parent)) {
    return { cause: 'unlinked', reason: 'a child needs Parent, LocalToParent, and a parent with LocalToWorld' }
  }
  if (has(plan.blocked, stage)) {
    return { cause: 'overridden', reason: `a member of ${NAMES[output]}'s write group stops ${SYSTEM_NAMES[stage]}` }
  }
  const rivals = toMask(factors.find((candidates) => candidates.includes(id))!)
  return { cause: 'outranked', reason: `${NAMES[lowestBit(selectInputs(stage, mask) & rivals)]} takes precedence` }
}

export function ignoredComponents(mask: number, plan: Plan): IgnoredComponent[] {
  const used = OWN_RULES.reduce((all, { stage }) => all | plan.reads[stage], 0)
  return idsIn(mask & INPUTS & ~used).map((id) => ({ component: NAMES[id], ...explainIgnored(id, mask, plan) }))
}
