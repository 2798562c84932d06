import { query, type QueryResult, type World } from 'bitecs'
import { termsFor, writeGroupsOf } from '../components/write-group-queries.js'
import { show, TransformError } from '../errors/errors.js'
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
  const { entities, edits, plans, storage } = stateOf(world)
  const groups = writeGroupsOf(stateOf(world))
  const { mask } = entities
  requireComponent(component)
  requireComponent(target)
  if (!groups.add(component, target)) return

  entities.hooks.watch(component, (eid) => {
    if (!mask[eid]) return
    edits.requestPlan(eid)
    edits.markChanged(eid)
  })
  for (let eid = 1; eid < storage.extent.endId; eid++) {
    if (mask[eid] && groups.blockedStages(eid, mask[eid]) !== plans.last(eid).blocked) edits.requestPlan(eid)
  }
}

/**
 * The entities that have all the listed components, and no other member of the write groups of those in `write`.
 * Members of the groups of those in `read` are let through: reading `Rotation` admits the Euler components.
 */
export function queryWriteGroup(world: World, { write, read = [] }: WriteGroupQuery): QueryResult {
  const groups = writeGroupsOf(stateOf(world))
  if (!Array.isArray(write) || !Array.isArray(read)) {
    throw new TransformError('bad-component', 'Pass queryWriteGroup { write: [...], read: [...] }.')
  }
  write.forEach(requireComponent)
  read.forEach(requireComponent)
  return query(world, termsFor(groups, write, read))
}
