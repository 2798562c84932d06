// Moves animators through time. Nothing here knows of poses or joints.
import type { EntityId } from 'bitecs'
import type { Parts } from '../../world/state.js'
import type { Animator } from './animator.js'
import type { Clip } from './clip.js'
import { EventLog } from './events.js'
import { pace } from './phase.js'
import type { Step } from './playback.js'

/** A clip that has reached its end. */
export interface EndedClip {
  readonly entity: EntityId
  readonly clip: Clip
}

/** The most steps that one frame is cut into. */
const MAX_STEPS = 500

/** It is also the step that is under way, so that no step is allocated. */
export class Clocks implements Step {
  /** The length of the frame under way. */
  frame = NaN
  seconds = NaN
  direction = 0
  readonly ended: EndedClip[] = []
  readonly events: EventLog

  constructor(parts: Parts<'notices'>) {
    this.events = new EventLog(parts)
  }

  clear(): void {
    // Setting the length to 0 would give the array's room up.
    while (this.ended.length > 0) this.ended.pop()
    this.events.clear()
  }

  /** Returns whether time will still change anything. */
  advance(animator: Animator): boolean {
    const { playbacks, rootMotion, speed } = animator
    const only = playbacks[0]
    if (playbacks.length === 1 && only.isSteady && !rootMotion) {
      // Most of an army, on most frames.
      const time = only.time + this.frame * speed * only.speed
      if (time >= 0 && time < only.duration && time !== only.time) {
        only.time = time
        return true
      }
    }
    let left = Math.min(Math.abs(this.frame * speed), Number.MAX_SAFE_INTEGER)
    const frameSign = this.frame < 0 ? -1 : 1
    if (speed === 0) this.direction = 0
    else this.direction = speed < 0 ? -frameSign : frameSign
    // Root motion and a shared phase depend on the weights, so a fade is then taken in several steps.
    let followsWeights = rootMotion !== undefined
    for (let index = 0; index < playbacks.length; index++) followsWeights ||= playbacks[index].isSynced
    let steps = 0
    do {
      steps++
      this.seconds = left
      if (followsWeights && steps < MAX_STEPS) for (let at = 0; at < playbacks.length; at++) playbacks[at].limit(this)
      left -= this.seconds
      this.step(animator)
      rootMotion?.addTravel(playbacks)
      animator.dropFaded()
    } while (left > 0)
    return animator.isRunning
  }

  private step({ entity, playbacks }: Animator): void {
    this.events.beginStep()
    for (let index = 0; index < playbacks.length; index++) playbacks[index].fade(this)
    for (let index = 0; index < playbacks.length; index++)
      if (playbacks[index].isSynced) pace(playbacks, playbacks[index], this)
    for (let index = 0; index < playbacks.length; index++) {
      const playback = playbacks[index]
      const heading = playback.distance || playback.speed * this.direction
      const hasJustEnded = playback.move(heading > 0 ? 1 : heading < 0 ? -1 : 0)
      if (hasJustEnded && !playback.isReplaced) this.ended.push({ entity, clip: playback.clip })
      if (playback.binding.stored.events.length > 0 && !playback.isReplaced) this.events.collect(entity, playback)
      playback.isFresh = false
      playback.isSteady = playback.loops && playback.fadeLeft === 0 && playback.binding.stored.events.length === 0
    }
  }
}
