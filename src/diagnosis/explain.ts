import type { EntityId, World } from 'bitecs'
import { has, idsIn, NAMES } from '../components/catalog.js'
import { Id, Stage } from '../components/ids.js'
import { isSystemWritten } from '../components/plan.js'
import { RULES, WRITERS, type Rule } from '../components/rules.js'
import type { ComponentName } from '../components/types.js'
import { requireEntity } from '../ecs/checks.js'
import { currentStateOf } from '../hierarchy/helper-call.js'
import { currentValues } from '../space/current-values.js'
import { isHeldByCycle } from '../space/world-matrix.js'
import { ignoredComponents, type IgnoredComponent } from './ignored.js'

/** One system's work on one entity. */
export interface TransformStep {
  /** Such as `'trsToLocalToWorldSystem'`. */
  readonly system: string
  readonly output: ComponentName
  /** For `ParentScaleInverse`, the parent's component. */
  readonly inputs: readonly ComponentName[]
  /** Such as `'Translation * Rotation'`. */
  readonly formula: string
}

/** What the next update will do to an entity. */
export interface TransformExplanation {
  readonly entity: EntityId
  /** The parent that it is linked to. */
  readonly parent: EntityId | null
  readonly steps: readonly TransformStep[]
  readonly ignored: readonly IgnoredComponent[]
  /** The quaternions and matrices that no built-in system writes here, and so are yours to write. */
  readonly userWritten: readonly ComponentName[]
  /** All of the above, to read. */
  readonly text: string
}

function describeStep({ stage, system, output, factors }: Rule, reads: number): TransformStep {
  const ids = factors.flat().filter((id) => has(reads, id))
  const inputs = ids.map((id) => NAMES[id])
  const pivots = ids.filter((id) => id === Id.RotationPivot || id === Id.ScalePivot)
  const special: Record<number, string> = {
    [Stage.ParentScaleInverse]: `${inputs[0]}[Parent]^-1`,
    [Stage.LocalToParent]: 'LocalToWorld[Parent] * LocalToParent',
    [Stage.WorldToLocal]: 'LocalToWorld^-1',
  }
  const formula = special[stage] ?? [...inputs, ...pivots.map((id) => `${NAMES[id]}^-1`)].join(' * ')
  return { system, output: NAMES[output], inputs, formula }
}

/** The steps that the next update will run on an entity, and the components that it will ignore, with the reasons. */
export function explainTransform(world: World, eid: EntityId): TransformExplanation {
  const state = currentStateOf(world)
  requireEntity(state.entities, eid)
  const isHeld = isHeldByCycle(state, eid)
  const { mask, parent, plan } = currentValues(state).focus(eid)
  const orphan = state.parenting.isOrphan(eid)

  const running = RULES.filter(({ stage }) => plan.reads[stage] && !(isHeld && stage === Stage.LocalToParent))
  const steps = running.map((rule) => describeStep(rule, plan.reads[rule.stage]))
  const ignored = ignoredComponents(mask, plan)
  const userWritten = idsIn(mask).flatMap((id) => (WRITERS[id] && !isSystemWritten(plan, id) ? [NAMES[id]] : []))
  const lines = [
    `Entity ${eid}${parent ? `, a child of ${parent}` : ''}`,
    state.entities.isPrefab(eid) && 'It is a prefab: these steps run on its copies.',
    orphan && 'Its parent is gone, so it becomes a root.',
    isHeld && 'It is in or under a cycle, so it keeps its last LocalToWorld.',
    ...steps.map(({ system, output, formula }, index) => `${index + 1}. [${system}] Write ${output} <= ${formula}`),
    steps.length === 0 && 'No system writes to it.',
    userWritten.length > 0 && `Yours to write: ${userWritten.join(', ')}.`,
    ...ignored.map(({ component, reason }) => `${component} is ignored: ${reason}.`),
  ]
  return { entity: eid, parent: parent || null, steps, ignored, userWritten, text: lines.filter(Boolean).join('\n') }
}
