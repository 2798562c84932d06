import { Not } from 'bitecs'
import { isSameTermList } from '../ecs/internals.js'
import type { WriteGroupTable } from './write-group-table.js'

interface KnownQuery {
  readonly write: readonly object[]
  readonly read: readonly object[]
  terms: object[]
  version: number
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
