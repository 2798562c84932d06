// Works off the structural edits since the last update, and those that users' callbacks make meanwhile.
import type { EntityId } from 'bitecs'
import type { TransformWarning } from '../components/types.js'
import { TransformError } from '../errors/errors.js'
import type { Parts, Settings } from '../world/state.js'
import { announceEdits } from './helper-call.js'
import type { PendingEdits } from './pending-edits.js'
import { reconcile } from './reconcile.js'
import { replanEdited, type PlanningParts } from './replan.js'

/** How often, on average, an entity may come up in one update before callbacks are taken to be fighting it. */
const VISITS_PER_ENTITY = 16

export function cycleWarning(entities: EntityId[]): TransformWarning {
  const shown = entities.slice(0, 10).join(', ') + (entities.length > 10 ? ', …' : '')
  const message =
    `The Parent of entities ${shown} forms a cycle, so they and their descendants keep their last LocalToWorld. ` +
    'Give one of them another parent.'
  return { code: 'cycle', message, entities }
}

function reportCycles({ onWarning }: Settings, cycles: EntityId[][], errors: unknown[]): void {
  for (const cycle of cycles.splice(0)) {
    try {
      onWarning(cycleWarning(cycle))
    } catch (error) {
      errors.push(error)
    }
  }
}

function hasWork({ needPlan, needBookkeeping }: PendingEdits, withParents: boolean): boolean {
  return needPlan.size > 0 || (withParents && needBookkeeping.size > 0)
}

/** Returns `errors` with those that callbacks threw. */
export function settleStructure(
  parts: PlanningParts & Parts<'settings' | 'notices'>,
  withParents: boolean,
  errors: unknown[] | undefined,
): unknown[] | undefined {
  const { entities, edits, parenting } = parts
  if (!hasWork(edits, withParents)) return errors
  errors ??= []
  const cycles: EntityId[][] = []
  let visitsLeft = VISITS_PER_ENTITY * parts.storage.extent.endId
  let lastVisited = 0
  do {
    replanEdited(parts, cycles)
    if (--visitsLeft < 0) {
      const remedy = 'Leave Child and PreviousParent to the parent system, and let edits in callbacks come to an end.'
      errors.push(new TransformError('unsettled', `Callbacks keep editing entity ${lastVisited}. ${remedy}`))
      break
    }
    reportCycles(parts.settings, cycles, errors)
    if (!withParents) continue
    for (let eid = 0; (eid = edits.needBookkeeping.takeNext(eid)); visitsLeft--) {
      lastVisited = eid
      reconcile(parts, eid)
      entities.announce(errors)
    }
    announceEdits(parts, errors)
    if (!hasWork(edits, true)) parenting.findRawWrites()
  } while (hasWork(edits, withParents))
  return errors
}
