// The clips with `sync` on one layer share a phase: they are always the same fraction of the way through.
import type { Playback, Step } from './playback.js'

const sharePhase = (a: Playback, b: Playback): boolean => a.isSynced && b.isSynced && a.layer === b.layer

/** Moves a playback, and with it those that share its phase. */
export function seekInSync(playbacks: readonly Playback[], playback: Playback, time: number): void {
  playback.seek(time)
  for (let index = 0; index < playbacks.length && playback.duration > 0; index++) {
    const other = playbacks[index]
    if (other !== playback && sharePhase(playback, other))
      other.seek((playback.time / playback.duration) * other.duration)
  }
}

/** Puts a playback that has just been synced at the phase of the others, unless they have ended. */
export function joinPhase(playbacks: readonly Playback[], playback: Playback): void {
  const leads = (other: Playback): boolean => other.clip !== playback.clip && other.duration > 0 && !other.hasEnded
  const leader = playbacks.find((other) => sharePhase(playback, other) && leads(other))
  if (leader) playback.seek((leader.time / leader.duration) * playback.duration)
}

/** Sets a playback's `distance` by how far the shared phase goes: at the mean speed, through the mean duration. */
export function pace(playbacks: readonly Playback[], playback: Playback, { seconds, direction }: Step): void {
  let total = 0
  for (let at = 0; at < playbacks.length; at++)
    if (sharePhase(playback, playbacks[at])) total += playbacks[at].meanWeight
  let speed = 0
  let duration = 0
  for (let at = 0; at < playbacks.length; at++) {
    const other = playbacks[at]
    if (!sharePhase(playback, other)) continue
    const weight = total > 0 ? other.meanWeight : 1
    speed += weight * other.speed
    duration += weight * other.duration
  }
  playback.stepShare = 1
  playback.distance = duration > 0 ? (seconds * direction * speed * playback.duration) / duration : 0
}
