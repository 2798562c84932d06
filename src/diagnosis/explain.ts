import type { EntityId, World } from 'bitecs'
import { ENTITY, has, idsIn, NAMES, SHAPES } from '../components/catalog.js'
import { Id, Stage } from '../components/ids.js'
import { isSystemWritten } from '../components/plan.js'
import { RULES, SCALE_FACTORS, WRITERS, type Rule } from '../components/rules.js'
import type { ComponentName } from '../components/types.js'
import { requireEntity } from '../ecs/checks.js'
import { currentStateOf } from '../hierarchy/helper-call.js'
import type { Storage } from '../memory/storage.js'
import { copyValue } from '../memory/values.js'
import { currentValues } from '../space/current-values.js'
import { isHeldByCycle, modesOf } from '../space/world-matrix.js'
import { ignoredComponents, type IgnoredComponent } from './ignored.js'
import { SYSTEM_NAMES } from './system-names.js'
import { isWaiting } from './waiting.js'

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

function describeStep({ stage, output, factors }: Rule, reads: number): TransformStep {
  const ids = factors.flat().filter((id) => has(reads, id))
  const inputs = ids.map((id) => NAMES[id])
  const pivots = ids.filter((id) => id === Id.RotationPivot || id === Id.ScalePivot)
  const special: Record<number, string> = {
    [Stage.ParentScaleInverse]: `${inputs[0]}[Parent]^-1`,
    [Stage.LocalToParent]: 'LocalToWorld[Parent] * LocalToParent',
    [Stage.WorldToLocal]: 'LocalToWorld^-1',
  }
  const formula = special[stage] ?? [...inputs, ...pivots.map((id) => `${NAMES[id]}^-1`)].join(' * ')
  return { system: SYSTEM_NAMES[stage], output: NAMES[output], inputs, formula }
}

/** The arrays take a write whether or not the entity has the component. */
function describeStrayValues(storage: Storage, eid: EntityId, mask: number): string[] {
  return idsIn(~mask).flatMap((id) => {
    if (WRITERS[id] && id !== Id.Rotation) return []
    if (SHAPES[id] === ENTITY || !copyValue(storage, id, eid).some(Boolean)) return []
    if (!has(SCALE_FACTORS, id) || mask & SCALE_FACTORS)
      return `It has no ${NAMES[id]}, so the values in its arrays do not count. Add the component first.`
    return `It has no scale component, so the values in ${NAMES[id]} do not count. Add one with addTransform(world, eid, { scale }).`
  })
}

/** The steps that the next update will run on an entity, and the components that it will ignore, with the reasons. */
export function explainTransform(world: World, eid: EntityId): TransformExplanation {
  const state = currentStateOf(world)
  requireEntity(state.entities, eid)
  const isHeld = isHeldByCycle(state, eid)
  const { mask, parent, plan } = currentValues(state).focus(eid)
  const orphan = state.parenting.isOrphan(eid)

  const running = RULES.filter(({ stage }) => plan.reads[stage] && !(isHeld && stage === Stage.LocalToParent))
  const steps = running.map((rule) => {
    const step = describeStep(rule, plan.reads[rule.stage])
    const modes = rule.stage === Stage.LocalToParent && modesOf(state, eid)
    return modes ? { ...step, formula: modes.formula(eid) } : step
  })
  const ignored = ignoredComponents(mask, plan)
  const userWritten = idsIn(mask).flatMap((id) => (WRITERS[id] && !isSystemWritten(plan, id) ? [NAMES[id]] : []))
  const lines = [
    `Entity ${eid}${parent ? `, a child of ${parent}` : ''}`,
    state.entities.isPrefab(eid) && 'It is a prefab: these steps run on its copies.',
    orphan && 'Its parent is gone, so it becomes a root.',
    isWaiting(state, eid) && 'It waits for its parent, and keeps its last LocalToWorld.',
    isHeld && 'It is in or under a cycle, so it keeps its last LocalToWorld.',
    ...steps.map(({ system, output, formula }, index) => `${index + 1}. [${system}] Write ${output} <= ${formula}`),
    steps.length === 0 && 'No system writes to it.',
    userWritten.length > 0 && `Yours to write: ${userWritten.join(', ')}.`,
    ...ignored.map(({ component, reason }) => `${component} is ignored: ${reason}.`),
    ...describeStrayValues(state.storage, eid, mask),
  ]
  return { entity: eid, parent: parent || null, steps, ignored, userWritten, text: lines.filter(Boolean).join('\n') }
}
