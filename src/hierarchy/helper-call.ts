// How every helper begins and ends. Users' observers run only at these two points.
import type { World } from 'bitecs'
import { stateOf, type Parts, type TransformState } from '../world/state.js'

type AnnouncingParts = Parts<'entities' | 'parenting'>

/** Tells bitECS and the bridged relations of the edits so far. Returns `errors` with those that observers threw. */
export function announceEdits({ entities, parenting }: AnnouncingParts, errors?: unknown[]): unknown[] | undefined {
  const { sources } = parenting
  for (let index = 0; index < sources.length; index++) errors = sources[index].sync(errors)
  return entities.announce(errors)
}

/** Ends a helper that edits. An observer's error reaches the caller once the edit is whole. */
export function finishEdit(parts: AnnouncingParts): void {
  const errors = announceEdits(parts)
  if (errors) throw errors[0]
}

/** The world's state, with `Parent` brought into step with the bridged relations. */
export function currentStateOf(world: World): TransformState {
  const state = stateOf(world)
  if (state.parenting.sources.length > 0) finishEdit(state)
  return state
}
