// Which of a member's clips stands for them all, from afar.
import { isSameTier, type Playback } from '../animation/playback.js'

/** The one that counts for most of the pose, over all that it drives. Nothing if the rest pose counts for more. */
export function findHeaviest(playbacks: readonly Playback[]): Playback | undefined {
  let heaviest: Playback | undefined
  let most = 0
  let total = 0
  // How many channels the higher layers cover, and will once this layer is done.
  let covered = 0
  let covering = 0
  for (let index = playbacks.length - 1; index >= 0; index--) {
    const playback = playbacks[index]
    if (playback.isAdditive) continue
    const channels = playback.binding.drives.length
    const share = playback.shownWeight * Math.max(channels - covered, 0)
    if (share > 0 && share >= most) {
      heaviest = playback
      most = share
    }
    total += playback.shownWeight
    covering += Math.min(playback.shownWeight, 1) * channels
    if (index === 0 || !isSameTier(playback, playbacks[index - 1])) covered = covering
  }
  return heaviest && heaviest.shownWeight >= 1 - total ? heaviest : undefined
}

/** Moves the weights `share[0]` of the way to the heaviest clip alone. `restoreWeights` undoes it. */
export function favourHeaviest(
  playbacks: readonly Playback[],
  heaviest: Playback | undefined,
  share: Float64Array,
): void {
  for (let index = 0; index < playbacks.length; index++) {
    const playback = playbacks[index]
    playback.shownWeight += share[0] * (Number(playback === heaviest) - playback.shownWeight)
  }
}

export function restoreWeights(playbacks: readonly Playback[]): void {
  for (let index = 0; index < playbacks.length; index++) playbacks[index].showWeight()
}
