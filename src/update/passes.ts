// The order in which a backend's loops run.
import { has } from '../components/catalog.js'
import { Id, Stage } from '../components/ids.js'
import { INNER_STAGES, RULES } from '../components/rules.js'
import type { Loops, TransformState } from '../world/state.js'
import { publishMoves } from './changes.js'
import { dirtyChildren, propagateChanges } from './propagation.js'

export const ALL_STAGES: number = (1 << RULES.length) - 1
const LOCAL_STAGES = (1 << Stage.LocalToParent) - 1
const WORLD_STAGES = (1 << Stage.TrsToLocalToWorld) | (1 << Stage.LocalToParent) | (1 << Stage.WorldToLocal)

/** The components in which to look for raw writes before running `stages`. */
function inputsToWatch(state: TransformState, stages: number): number {
  if (state.settings.changeDetection === 'manual') return 0
  let inputs = stages & WORLD_STAGES ? 1 << Id.LocalToWorld : 0
  for (let stage = 0; stage < RULES.length; stage++) {
    if (has(stages, stage)) inputs |= RULES[stage].inputs | (1 << RULES[stage].output)
  }
  return inputs & state.watchedInUse & ~(1 << Id.Parent)
}

export function compute(state: TransformState, requested: number, loops: Loops): void {
  const { words } = state
  const { dirty } = state.storage
  const stages = requested & state.stagesInUse
  const watched = inputsToWatch(state, requested)

  if (has(stages, Stage.ParentScaleInverse)) {
    // A parent may have a higher id than its child, so all scales come first.
    loops.runStages(0, words, stages & INNER_STAGES, watched)
    dirtyChildren(state, dirty[Stage.Rescaled], dirty[Stage.ParentScaleInverse])
    dirty[Stage.Rescaled].fill(0, 0, words)
    loops.runStages(0, words, stages & LOCAL_STAGES & ~INNER_STAGES, 0)
  } else {
    loops.runStages(0, words, stages & LOCAL_STAGES, watched)
  }
  if (!(requested & WORLD_STAGES)) return

  if (has(stages, Stage.LocalToParent)) propagateChanges(state, loops)
  else if (has(state.stagesInUse, Stage.LocalToParent))
    dirtyChildren(state, dirty[Stage.Moved], dirty[Stage.LocalToParent])
  publishMoves(state)
  if (has(stages, Stage.WorldToLocal)) loops.runStages(0, words, 1 << Stage.WorldToLocal, 0)
}
