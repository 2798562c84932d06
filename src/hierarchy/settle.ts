// Works off the structural edits since the last update, and those that users' callbacks make meanwhile.
import type { EntityId } from 'bitecs'
import { takeNext } from '../memory/bitset.js'
import { TransformError } from '../errors/errors.js'
import type { TransformState } from '../world/state.js'
import type { TransformWarning } from '../components/types.js'
import { noticeRawParents } from './raw-writes.js'
import { reconcile } from './reconcile.js'
import { replanTouched } from './replan.js'

/** How often, on average, an entity may come up in one update before callbacks are taken to be fighting it. */
const VISITS_PER_ENTITY = 16

export function cycleWarning(entities: EntityId[]): TransformWarning {
  const shown = entities.slice(0, 10).join(', ') + (entities.length > 10 ? ', …' : '')
  const message =
    `The Parent of entities ${shown} forms a cycle, so they and their descendants keep their last LocalToWorld. ` +
    'Give one of them another parent.'
  return { code: 'cycle', message, entities }
}

function reportCycles(state: TransformState, cycles: EntityId[][], faults: unknown[]): void {
  for (const cycle of cycles.splice(0)) {
    try {
      state.settings.onWarning(cycleWarning(cycle))
    } catch (error) {
      faults.push(error)
    }
  }
}

/** Returns the errors that callbacks threw, if there was anything to do. */
export function settleStructure(state: TransformState, withParents: boolean): unknown[] | undefined {
  if (!state.anyTouched && !(withParents && state.anyUnreconciled)) return undefined
  const faults: unknown[] = []
  const cycles: EntityId[][] = []
  let visitsLeft = VISITS_PER_ENTITY * 32 * state.words
  let lastVisited = 0
  do {
    replanTouched(state, cycles)
    if (--visitsLeft < 0) {
      const remedy = 'Leave Child and PreviousParent to the parent system, and let edits in callbacks come to an end.'
      faults.push(new TransformError('unsettled', `Callbacks keep editing entity ${lastVisited}. ${remedy}`))
      break
    }
    reportCycles(state, cycles, faults)
    if (!withParents) continue
    state.anyUnreconciled = false
    for (let eid = 0; (eid = takeNext(state.unreconciled, eid, state.words)); visitsLeft--) {
      reconcile(state, (lastVisited = eid), faults)
    }
    if (!state.anyTouched && !state.anyUnreconciled) noticeRawParents(state)
  } while (state.anyTouched || (withParents && state.anyUnreconciled))
  return faults
}
