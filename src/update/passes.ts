// The passes over the entities in which the stages run.
import { has, lowestBit } from '../components/catalog.js'
import { EULER_STAGES, Id, LOCAL_STAGES, Stage, WORLD_STAGES } from '../components/ids.js'
import { RULES, SCALE_FACTORS } from '../components/rules.js'
import type { Parts } from '../world/state.js'
import type { Loops } from './backend.js'
import { findOverruledWrites, type OverrulingParts } from './overruled.js'
import type { Propagation } from './propagation.js'

export type PassParts = OverrulingParts & Parts<'plans' | 'changes'>

const SCALE_INPUTS = RULES[Stage.CompositeScale].inputs | SCALE_FACTORS

/** The components in which to look for raw writes before running `stages`. */
function inputsToWatch({ settings, plans }: PassParts, stages: number): number {
  if (settings.changeDetection === 'manual') return 0
  let inputs = stages & WORLD_STAGES ? 1 << Id.LocalToWorld : 0
  for (; stages; stages &= stages - 1) inputs |= RULES[lowestBit(stages)].inputs
  return inputs & plans.watchedInUse
}

function runStages(loops: Loops, spans: readonly number[], stages: number, watched: number): void {
  for (let at = 0; at < spans.length; at += 2) loops.runStages(spans[at], spans[at + 1], stages, watched)
}

export function runPasses(parts: PassParts, propagation: Propagation, requested: number, loops: Loops): void {
  const { dirty, extent } = parts.storage
  const { stagesInUse } = parts.plans
  const { spans } = extent
  const stages = requested & stagesInUse
  const watched = inputsToWatch(parts, requested)

  for (let rest = stagesInUse & EULER_STAGES; rest; rest &= rest - 1) findOverruledWrites(parts, lowestBit(rest))
  if (has(stages, Stage.ParentScaleInverse)) {
    // A parent may have a higher id than its child, so all scales come first.
    runStages(loops, spans, stages & (1 << Stage.CompositeScale), watched & SCALE_INPUTS)
    propagation.dirtyChildren(dirty[Stage.Rescaled], dirty[Stage.ParentScaleInverse])
    extent.clear(dirty[Stage.Rescaled])
    runStages(loops, spans, stages & LOCAL_STAGES & ~(1 << Stage.CompositeScale), watched & ~SCALE_INPUTS)
  } else {
    runStages(loops, spans, stages & LOCAL_STAGES, watched)
  }
  if (!(requested & WORLD_STAGES)) return

  if (has(stages, Stage.LocalToParent)) propagation.run(loops)
  else if (has(stagesInUse, Stage.LocalToParent))
    propagation.dirtyChildren(dirty[Stage.Moved], dirty[Stage.LocalToParent])
  parts.changes.publish(has(stagesInUse, Stage.WorldToLocal))
  if (has(stages, Stage.WorldToLocal)) runStages(loops, spans, 1 << Stage.WorldToLocal, 0)
}
