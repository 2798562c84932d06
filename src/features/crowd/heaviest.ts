// Which of a member's clips stands for them all, from afar.
import type { Playback } from '../animation/playback.js'

/** The unmasked one that counts for most of the pose. Nothing if the rest pose counts for more. */
export function findHeaviest(playbacks: readonly Playback[]): Playback | undefined {
  let heaviest: Playback | undefined
  let most = 0
  let total = 0
  // How many channels the higher layers cover, and will once this layer is done.
  let covered = 0
  let covering = 0
  for (let index = playbacks.length - 1; index >= 0; index--) {
    const playback = playbacks[index]
    // Alone, a masked clip would leave the rest of the body frozen.
    if (playback.isAdditive || playback.binding.maskKey) continue
    const channels = playback.binding.drives.length
    const share = playback.shownWeight * Math.max(channels - covered, 0)
    if (share > 0 && share >= most) {
      heaviest = playback
      most = share
    }
    total += playback.shownWeight
    covering += Math.min(playback.shownWeight, 1) * channels
    if (index === 0 || playback.layer !== playbacks[index - 1].layer) covered = covering
  }
  return heaviest && heaviest.shownWeight >= 1 - total ? heaviest : undefined
}
