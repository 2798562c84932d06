// Which of an animator's clips are averaged with each other, and which cover others.
import type { Playback } from './playback.js'

/** The clips of one layer that are averaged by their weights. Tiers of a higher rank cover those of a lower one. */
export interface Tier {
  readonly maskKey: string
  readonly rank: number
}

export const UNMASKED: Tier = { maskKey: '', rank: 0 }

/** Whether two playbacks are averaged. An additive one never is. */
export function isSameTier(a: Playback, b: Playback): boolean {
  return a.layer === b.layer && a.tier === b.tier && !a.isAdditive && !b.isAdditive
}

export function inBlendOrder(a: Playback, b: Playback): number {
  if (a.isAdditive !== b.isAdditive) return a.isAdditive ? 1 : -1
  return a.layer - b.layer || (a.isAdditive ? 0 : a.tier.rank - b.tier.rank) || a.serial - b.serial
}

/** The playbacks in tiers that cover no other tier on any node. `playbacks` are of one layer, in blend order. */
export function findLowest(playbacks: readonly Playback[]): Playback[] {
  const blended = playbacks.filter(({ isAdditive }) => !isAdditive)
  if (blended.every(({ tier }) => tier === blended[0].tier)) return blended
  const lowestOn = new Map<number, Tier>()
  const covering = new Set<Tier>()
  for (const { binding, tier } of blended) {
    for (const { channel } of binding.drives) {
      if (!lowestOn.has(channel.node)) lowestOn.set(channel.node, tier)
      if (lowestOn.get(channel.node) !== tier) covering.add(tier)
    }
  }
  return blended.filter(({ tier }) => !covering.has(tier))
}
