import type { World } from 'bitecs'
import { ALL_STAGES } from '../components/ids.js'
import { TransformError } from '../errors/errors.js'
import { giveNotices, warnOnce } from '../errors/notices.js'
import { announceEdits } from '../hierarchy/helper-call.js'
import type { PlanningParts } from '../hierarchy/replan.js'
import { settleStructure } from '../hierarchy/settle.js'
import { stateOf } from '../world/state.js'
import type { Loops } from './backend.js'
import { runPasses, type PassParts } from './passes.js'
import { Propagation } from './propagation.js'

const REGISTERED_AGAIN = 'registerComponent has broken a transform component. Leave them to registerTransforms.'

/** Runs updates: first the structure, where users' callbacks may run, and then the values, where none do. */
export class Updater {
  isUpdating = false
  readonly #propagation: Propagation

  constructor(private readonly parts: PlanningParts & PassParts) {
    this.#propagation = new Propagation(parts)
  }

  requireIdle(): void {
    if (!this.isUpdating) return
    throw new TransformError('updating', 'An update of this world is under way. Make this call after it has ended.')
  }

  run(stages: number, withParents: boolean, loops: Loops): void {
    this.requireIdle()
    this.parts.changes.begin(stages)
    this.resume(stages, withParents, loops)
  }

  /** An update that adds to the list of changed entities rather than starting it afresh. */
  resume(stages: number, withParents: boolean, loops: Loops): void {
    const { parts } = this
    const { edits } = parts
    const isManual = parts.settings.changeDetection === 'manual'
    let errors: unknown[] | undefined
    this.isUpdating = true
    try {
      // An observer that threw has left its `removeEntity` listed as under way, and nothing else will end it.
      while (parts.entities.hooks.removals.length > 0) parts.entities.hooks.removals.pop()
      if (parts.entities.hasLostRecord()) warnOnce(parts, 'registered-again', REGISTERED_AGAIN)
      if (withParents) errors = announceEdits(parts)
      if (!isManual || !edits.isSettled) {
        // Any system may use up the marks, so under manual detection each looks at their parents first.
        if (withParents || isManual) parts.parenting.findRawWrites()
        errors = settleStructure(parts, withParents, errors)
        if (stages) runPasses(parts, this.#propagation, stages, loops)
        edits.isSettled = stages === ALL_STAGES && edits.needPlan.size + edits.needBookkeeping.size === 0
        if (edits.isSettled) parts.storage.extent.trim(parts.entities.mask)
      }
    } finally {
      this.isUpdating = false
    }
    // A callback's error waits until the update is whole.
    if (errors?.length) throw errors[0]
    giveNotices(parts)
  }
}

export function runSystems<W extends World>(world: W, stages: number, withParents = false): W {
  const { updater, backend } = stateOf(world)
  updater.run(stages, withParents, backend)
  return world
}
