import { takeNext } from '../memory/bitset.js'
import { requestReconciling } from './pending-edits.js'
import type { TransformState } from '../world/state.js'
import { noticeNewChildren, noticeParent } from './parenting.js'

/** Finds raw writes to `Parent.value`: all of them, or under manual change detection those on marked entities. */
export function noticeRawParents(state: TransformState): void {
  noticeNewChildren(state)
  const onlyMarked = state.settings.changeDetection === 'manual'
  if (!state.backend.findRewrittenParents(0, state.words, Number(onlyMarked))) return
  for (let eid = 0; (eid = takeNext(state.storage.rewritten, eid, state.words));) {
    noticeParent(state, eid)
    requestReconciling(state, eid)
  }
}

export function pollParentSources(state: TransformState, eid = 0): void {
  if (state.parentSources.size > 0) for (const poll of state.parentSources) poll(eid)
}
