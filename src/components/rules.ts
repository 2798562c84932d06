// What each system reads and writes. Plans, write groups, change routing and diagnosis all derive from this table.
import { EULER_ORDERS, has, IDS, lowestBit, toMask } from './catalog.js'
import { Id, Stage } from './ids.js'

export interface Rule {
  readonly stage: Stage
  readonly output: Id
  /** The factors from left to right. Each lists its candidates, and the first one present is used. */
  readonly factors: readonly (readonly Id[])[]
  readonly inputs: number
}

const eulerAngles = (first: Id): Id[] => EULER_ORDERS.map((_, index) => first + index)
const PLAIN_SCALE = [Id.Scale, Id.NonUniformScale]
const ROTATION = [Id.CompositeRotation, Id.Rotation]
const SCALE = [Id.CompositeScale, ...PLAIN_SCALE]

function rule(stage: Stage, output: Id, ...factors: Id[][]): Rule {
  return { stage, output, factors, inputs: toMask(factors.flat()) }
}

/** By stage. */
export const RULES: readonly Rule[] = [
  rule(Stage.RotationEuler, Id.Rotation, eulerAngles(Id.RotationEulerXYZ)),
  rule(Stage.PostRotationEuler, Id.PostRotation, eulerAngles(Id.PostRotationEulerXYZ)),
  rule(Stage.CompositeScale, Id.CompositeScale, [Id.ScalePivotTranslation], [Id.ScalePivot], PLAIN_SCALE),
  rule(
    Stage.CompositeRotation,
    Id.CompositeRotation,
    [Id.RotationPivotTranslation],
    [Id.RotationPivot],
    [Id.Rotation],
    [Id.PostRotation],
  ),
  // The one rule whose inputs are the parent's.
  rule(Stage.ParentScaleInverse, Id.ParentScaleInverse, SCALE),
  rule(Stage.TrsToLocalToWorld, Id.LocalToWorld, [Id.Translation], ROTATION, SCALE),
  rule(Stage.TrsToLocalToParent, Id.LocalToParent, [Id.Translation], [Id.ParentScaleInverse], ROTATION, SCALE),
  rule(Stage.LocalToParent, Id.LocalToWorld, [Id.Parent], [Id.LocalToParent]),
  rule(Stage.WorldToLocal, Id.WorldToLocal, [Id.LocalToWorld]),
]

/** The components among `mask` that a stage uses, once precedence is applied. */
export function selectInputs(stage: Stage, mask: number): number {
  let selected = 0
  for (const candidates of RULES[stage].factors) {
    for (const id of candidates) {
      if (!has(mask, id)) continue
      selected |= 1 << id
      break
    }
  }
  return selected
}

/** Per component: the stages that write it. */
export const WRITERS: readonly number[] = IDS.map((id) =>
  toMask(RULES.filter((rule) => rule.output === id).map((rule) => rule.stage)),
)

/** Per component: the stages of the same entity to run when it changes. */
export const READERS: readonly number[] = IDS.map((id) => {
  if (id === Id.LocalToWorld) return 1 << Stage.Moved
  const stages = RULES.filter((rule) => has(rule.inputs, id)).map((rule) =>
    rule.stage === Stage.ParentScaleInverse ? Stage.Rescaled : rule.stage,
  )
  return toMask(stages)
})

export const SCALE_FACTORS: number = toMask(SCALE)

/** The Euler stage that writes `Rotation` or `PostRotation`. */
export const eulerStageOf = (id: Id): Stage => (id === Id.Rotation ? Stage.RotationEuler : Stage.PostRotationEuler)

/** Whether `mask` has any of the twelve Euler components, whose ids come last. */
export function hasEulerAngles(mask: number): boolean {
  return mask >> Id.RotationEulerXYZ !== 0
}

/** The Euler component among `mask` that owns `Rotation` or `PostRotation`, or 0. */
export function eulerOwnerOf(mask: number, id: Id): Id {
  if (!hasEulerAngles(mask)) return 0
  const owner = id === Id.Rotation || id === Id.PostRotation ? selectInputs(eulerStageOf(id), mask) : 0
  return owner && lowestBit(owner)
}
