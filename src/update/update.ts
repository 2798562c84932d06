// One update: first the structure, where users' callbacks may run, and then the values, where none do.
import type { World } from 'bitecs'
import { TransformError } from '../errors/errors.js'
import { stateOf, type Loops, type TransformState } from '../world/state.js'
import { noticeRawParents, pollParentSources } from '../hierarchy/raw-writes.js'
import { settleStructure } from '../hierarchy/settle.js'
import { startChangeList } from './changes.js'
import { ALL_STAGES, compute } from './passes.js'

export function requireIdle(state: TransformState): void {
  if (!state.updating) return
  throw new TransformError('updating', 'An update of this world is under way. Make this call after it has ended.')
}

/** An update that adds to the list of changed entities rather than starting it afresh. */
export function resumeUpdate(state: TransformState, stages: number, withParents: boolean, loops: Loops): void {
  const isManual = state.settings.changeDetection === 'manual'
  let faults: unknown[] | undefined
  state.updating = true
  try {
    if (withParents) pollParentSources(state)
    if (isManual && state.settled) return
    // Any system may use up the marks, so under manual detection each looks at their parents first.
    if (withParents || isManual) noticeRawParents(state)
    faults = settleStructure(state, withParents)
    if (stages) compute(state, stages, loops)
    state.settled = stages === ALL_STAGES && !state.anyTouched && !state.anyUnreconciled
  } finally {
    state.updating = false
  }
  // A callback's error waits until the update is whole.
  if (faults?.length) throw faults[0]
}

export function update(state: TransformState, stages: number, withParents: boolean, loops: Loops): void {
  requireIdle(state)
  startChangeList(state, stages)
  resumeUpdate(state, stages, withParents, loops)
}

export function runSystems<W extends World>(world: W, stages: number, withParents = false): W {
  const state = stateOf(world)
  update(state, stages, withParents, state.backend)
  return world
}
