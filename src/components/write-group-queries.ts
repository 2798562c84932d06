import { hasComponent, Not, type EntityId } from 'bitecs'
import { isSameTermList } from '../ecs/internals.js'
import type { Parts } from '../world/state.js'
import { has, idsIn, lowestBit } from './catalog.js'
import type { Id } from './ids.js'
import { RULES } from './rules.js'
import { WriteGroupTable } from './write-group-table.js'

interface KnownQuery {
  readonly write: readonly object[]
  readonly read: readonly object[]
  terms: object[]
  version: number
}

export function writeGroupsOf({ entities, plans }: Parts<'entities' | 'plans'>): WriteGroupTable {
  return (plans.groups ??= new WriteGroupTable(entities.world, entities.stores))
}

const knownQueries = new WeakMap<WriteGroupTable, KnownQuery[]>()

/** A write-group query as plain bitECS terms. */
export function termsFor(groups: WriteGroupTable, write: readonly object[], read: readonly object[]): object[] {
  if (!knownQueries.has(groups)) knownQueries.set(groups, [])
  const queries = knownQueries.get(groups)!
  let query = queries.find((known) => isSameTermList(known.write, write) && isSameTermList(known.read, read))
  if (!query) queries.push((query = { write: [...write], read: [...read], terms: [], version: -1 }))
  if (query.version !== groups.version) {
    const excluded = groups.excludedBy(write, read)
    query.terms = [...write, ...read, ...(excluded.length > 0 ? [Not(...excluded)] : [])]
    query.version = groups.version
  }
  return query.terms
}

/** Whether some system has asked for all of `members` together in order to write `target`. */
export function areQueriedTogether(groups: WriteGroupTable, target: object, members: readonly object[]): boolean {
  return (knownQueries.get(groups) ?? []).some(
    ({ write, read }) => write.includes(target) && members.every((one) => read.includes(one) || write.includes(one)),
  )
}

const NONE: readonly object[] = []

/** The user's components on the entity that are in the write group of a built-in one. */
export function userMembersOf(
  { entities, plans }: Parts<'entities' | 'plans'>,
  eid: EntityId,
  id: Id,
): readonly object[] {
  // The usual case, which must not allocate.
  if (!plans.groups || !has(plans.groups.joined, id)) return NONE
  const { world, stores } = entities
  const builtIn = RULES.flatMap(({ output, inputs }) =>
    output === id ? idsIn(inputs).map((input) => stores[input]) : [],
  )
  return [...plans.groups.groupOf(stores[id])].filter(
    (member) => !builtIn.includes(member) && hasComponent(world, eid, member),
  )
}

/** Whether a component of the user's on the entity is in the write group of any built-in one in `mask`. */
export function isOverridden(parts: Parts<'entities' | 'plans'>, eid: EntityId, mask: number): boolean {
  for (let ids = mask & (parts.plans.groups?.joined ?? 0); ids; ids &= ids - 1) {
    if (userMembersOf(parts, eid, lowestBit(ids)).length > 0) return true
  }
  return false
}
