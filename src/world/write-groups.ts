import { observe, onAdd, onRemove, query, type EntityId, type QueryResult, type World } from 'bitecs'
import { show, TransformError } from '../errors/errors.js'
import { lastPlan, mark, touch } from '../hierarchy/pending-edits.js'
import { stateOf } from './state.js'

/** The components that a system writes, and those that it only reads. */
export interface WriteGroupQuery {
  write: readonly object[]
  read?: readonly object[]
}

function requireComponent(component: unknown): void {
  if (Object(component) === component) return
  throw new TransformError('bad-component', `Write groups hold component objects, not ${show(component)}.`)
}

/**
 * Declares that a system of yours writes `target` from `component`. The built-in systems then leave `target` alone on
 * every entity that has `component`, including those that have it already.
 */
export function addToWriteGroup(world: World, component: object, target: object): void {
  const state = stateOf(world)
  const { groups, mask, cleanups } = state
  requireComponent(component)
  requireComponent(target)
  if (!groups.add(component, target)) return

  const review = (eid: EntityId): void => {
    if (!mask[eid]) return
    touch(state, eid)
    mark(state, eid)
  }
  cleanups.add(observe(world, onAdd(component), review))
  cleanups.add(observe(world, onRemove(component), review))
  for (let eid = 1; eid < state.words * 32; eid++) {
    if (mask[eid] && groups.blockedStages(eid, mask[eid]) !== lastPlan(state, eid).blocked) touch(state, eid)
  }
}

/**
 * The entities that have all the listed components, and no other member of the write groups of those in `write`.
 * Members of the groups of those in `read` are let through: reading `Rotation` admits the Euler components.
 */
export function queryWriteGroup(world: World, { write, read = [] }: WriteGroupQuery): QueryResult {
  const { groups } = stateOf(world)
  if (!Array.isArray(write) || !Array.isArray(read)) {
    throw new TransformError('bad-component', 'Pass queryWriteGroup { write: [...], read: [...] }.')
  }
  write.forEach(requireComponent)
  read.forEach(requireComponent)
  return query(world, groups.termsFor(write, read))
}
