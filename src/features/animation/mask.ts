import type { EntityId } from 'bitecs'
import type { Parts } from '../../world/state.js'

/** The nodes whose entities are `top` or under it. It walks up from them, so that the rest of the world costs nothing. */
export function nodesUnder({ parenting }: Parts<'parenting'>, eids: readonly EntityId[], top: EntityId): number[] {
  const isUnder = new Map([[0, false]]).set(top, true)
  return [...eids.keys()].filter((node) => {
    const path: EntityId[] = []
    let eid = eids[node]
    for (; !isUnder.has(eid); eid = parenting.currentParent(eid)) {
      // For now, which ends a walk round a cycle.
      isUnder.set(eid, false)
      path.push(eid)
    }
    const answer = isUnder.get(eid)!
    for (const passed of path) isUnder.set(passed, answer)
    return answer
  })
}
