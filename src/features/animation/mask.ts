// A mask limits a clip to the nodes at and under one, its top.
import type { EntityId } from 'bitecs'
import type { Clones } from '../../hierarchy/clone.js'
import type { Parts } from '../../world/state.js'
import type { Playback } from './playback.js'
import type { NodeId } from './pose-target.js'

/** With no top, or one that has no entity, it is the generation of id 0, which never changes. */
function generationOf({ entities }: Parts<'entities'>, top: NodeId | undefined): number {
  return entities.generation[Math.max(top ?? 0, 0)]
}

export function setMaskTop(parts: Parts<'entities'>, playback: Playback, top: NodeId | undefined): void {
  playback.maskTop = top
  playback.maskGeneration = generationOf(parts, top)
}

/** False for a later entity that has the top's id. */
export function hasMaskTop(parts: Parts<'entities'>, playback: Playback, top: NodeId | undefined): boolean {
  return top === playback.maskTop && generationOf(parts, top) === playback.maskGeneration
}

/** A clone's mask starts at the clone of the top, or at the same top if that was not cloned. */
export function cloneMaskTop(parts: Parts<'entities'>, source: Playback, copy: Playback, clones: Clones): void {
  const { maskTop, maskGeneration } = source
  const clonedTop = maskTop && hasMaskTop(parts, source, maskTop) ? clones.get(maskTop) : undefined
  copy.maskTop = clonedTop ?? maskTop
  copy.maskGeneration = clonedTop ? generationOf(parts, clonedTop) : maskGeneration
}

/** The nodes whose entities are `top` or under it. It walks up from them, so that the rest of the world costs nothing. */
export function nodesUnder({ parenting }: Parts<'parenting'>, eids: readonly EntityId[], top: EntityId): number[] {
  const isUnder = new Map([[0, false]])
  isUnder.set(top, true)
  return [...eids.keys()].filter((node) => {
    const path: EntityId[] = []
    let eid = eids[node]
    for (; !isUnder.has(eid); eid = parenting.currentParent(eid)) {
      // Set before the answer is known, so that a walk round a cycle ends.
      isUnder.set(eid, false)
      path.push(eid)
    }
    const answer = isUnder.get(eid)!
    for (const passed of path) isUnder.set(passed, answer)
    return answer
  })
}
