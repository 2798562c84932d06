// When a far member shows a pose from the table, and which.
import { playsAlone } from '../animation/commands.js'
import { findHeaviest } from './heaviest.js'
import type { Member } from './member.js'
import { distance, measure, ORIGIN, type Viewpoint } from './viewpoint.js'

/** Past the distance for sharing, a member's own pose gives way over this much more of that distance. */
const EASING = 0.25

/** The result of `findShare`: how far a member's own pose gives way to a shared one, from 0 to 1. */
export const share = new Float64Array(1)

export function findShare({ crowd, root, animator }: Member, viewpoint: Viewpoint): void {
  const { table, sharePosesBeyond, isLean } = crowd
  share[0] = 0
  if (!table || !animator?.playbacks.length) return
  measure(viewpoint, crowd.registry.worlds, root, ORIGIN)
  if (!(distance[0] > sharePosesBeyond)) return
  // A full member's joints may have been moved by hand.
  if (isLean && playsAlone(animator.playbacks)) share[0] = 1
  else share[0] = Math.min((distance[0] - sharePosesBeyond) / (EASING * sharePosesBeyond), 1)
}

/** Where the member's pose is in the table, or −1. */
export function findSharedPose({ crowd, animator }: Member, mayGrowTable: boolean): number {
  const { playbacks, rootMotion } = animator!
  const heaviest = playsAlone(playbacks) ? playbacks[0] : findHeaviest(playbacks)
  return heaviest ? crowd.table!.find(heaviest, rootMotion, mayGrowTable) : -1
}
