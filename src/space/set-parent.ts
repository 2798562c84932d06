import type { EntityId, World } from 'bitecs'
import { requireEntity } from '../ecs/checks.js'
import { warnOfUnknownOptions } from '../errors/options.js'
import { currentStateOf, finishEdit } from '../hierarchy/helper-call.js'
import { checkParent, reparent } from '../hierarchy/reparent.js'
import { reparentInPlace } from './keep-world.js'

const KNOWN_OPTIONS = { keepWorld: 0 }

/** Options of `setParent`. */
export interface SetParentOptions {
  /** Rewrites the child's local values so that it stays where it is in the world, shear included. */
  keepWorld?: boolean
}

/**
 * Makes `child` a child of `parent`, or with `null` a root, adding and removing the components that this takes. A new
 * child comes last among its siblings. Its local values stay, unless `keepWorld` is set. Throws, and changes nothing,
 * if it would make a cycle.
 */
export function setParent(world: World, child: EntityId, parent: EntityId | null, options?: SetParentOptions): void {
  const state = currentStateOf(world)
  requireEntity(state.entities, child)
  if (parent !== null) checkParent(state, child, parent)
  if (options?.keepWorld) reparentInPlace(state, child, parent ?? 0)
  else reparent(state, child, parent ?? 0)
  finishEdit(state)
  if (options) warnOfUnknownOptions(state.settings, options, KNOWN_OPTIONS)
}
