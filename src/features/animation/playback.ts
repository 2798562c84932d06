import type { Owner } from '../../memory/owner.js'
import type { Clip } from './clip.js'
import type { PassedEvent } from './events.js'
import type { NodeId } from './pose-target.js'
import type { Binding } from './rig.js'
import { UNMASKED } from './tiers.js'

/** In seconds. Frames that add up to a fade's length may fall this short of it. */
const FADE_ROUNDING = 1e-9
/** While a weight changes, what depends on it is added up in steps of this many seconds, or else in so many steps. */
const FINE_STEP = 1 / 50
const FINE_STEPS = 64
/** In place of the seconds of a `fadeOut`. */
export const HOLDS_LAST_POSE = -1

/** A part of a frame, in an animator's own time. Passing these numbers one by one might allocate them. */
export interface Step {
  /** Never below 0. */
  seconds: number
  /** −1 while the animator runs backwards, and 0 while it is paused. */
  direction: number
}

/** One clip as it plays on one animator. */
export class Playback {
  // NaN, so that V8 stores these as doubles from the start.
  time = NaN
  speed = NaN
  /** As fades have left it, before `fadeOut`. */
  weight = NaN
  targetWeight = NaN
  /** What it counts for in the pose. */
  shownWeight = NaN
  /** Seconds until `targetWeight` is reached, and how many that took in all. */
  fadeLeft = NaN
  private fadeLength = NaN
  fadeOut = NaN
  /** What `fadeOut` leaves of the weight, from 0 to 1. */
  private fadeOutShare = NaN
  /** Where the last step began, how often it passed the clip's end (below 0 backwards), and how far it went in all. */
  lastTime = NaN
  laps = NaN
  distance = NaN
  /** How much of the last step it was there for. */
  stepShare = NaN
  /** The mean of `shownWeight` over the last step. */
  meanWeight = NaN
  runsBackwards = false
  loops = true
  hasEnded = false
  /** It was just put at its time, so an event there is still to come. */
  isFresh = true
  /** That time was its end, which in a loop is 0 again. */
  wasPutAtEnd = false
  /** It loops, with no fade and no events, and nothing was asked of it since its last step. */
  isSteady = false
  /** It is dropped once it has faded out. */
  isLeaving = false
  /** Its clip was started again, and the new playback reports in its place. */
  isReplaced = false
  isAdditive = false
  isSynced = false
  layer = 0
  tier = UNMASKED
  /** The top of the subtree that it was limited to. */
  maskTop: NodeId | undefined = undefined
  /** Tells that top's entity from the next to have its id. */
  maskGeneration = 0
  /** Made as they are first reported. */
  passedEvents: PassedEvent[] | undefined = undefined
  readonly clip: Clip
  readonly duration: number

  constructor(
    readonly binding: Binding,
    readonly owner: Owner,
    /** Counts up as an animator's playbacks start. */
    readonly serial: number,
  ) {
    this.clip = binding.clip
    this.duration = this.clip.duration
    this.time = this.weight = this.targetWeight = this.shownWeight = this.fadeLeft = this.fadeLength = 0
    this.speed = this.fadeOutShare = 1
    this.fadeOut = HOLDS_LAST_POSE
  }

  /** Whether time changes anything. */
  get isRunning(): boolean {
    return this.fadeLeft > 0 || (!this.hasEnded && this.speed !== 0)
  }

  get fadesOutByItself(): boolean {
    return !this.loops && this.fadeOut !== HOLDS_LAST_POSE
  }

  get isGone(): boolean {
    return (this.isLeaving && this.fadeLeft === 0) || (this.hasEnded && this.fadesOutByItself)
  }

  /** Takes over another playback's time, weights and options, but not its mask. */
  continueFrom(source: Playback): this {
    const { binding, owner, serial, maskTop, maskGeneration } = this
    return Object.assign(this, source, { binding, owner, serial, maskTop, maskGeneration, passedEvents: undefined })
  }

  fadeTo(weight: number, seconds: number): void {
    this.isSteady = false
    this.targetWeight = weight
    this.fadeLeft = this.fadeLength = seconds
    if (seconds === 0) this.weight = weight
    this.showWeight()
  }

  /** The same, but that very fade goes on if it has begun, so that it may be asked for on every frame. */
  keepFadingTo(weight: number, seconds: number): void {
    if (weight !== this.targetWeight || seconds !== this.fadeLength) this.fadeTo(weight, seconds)
  }

  seek(time: number): void {
    const before = this.time
    this.time = time
    this.hasEnded = false
    this.keepInRange()
    this.wasPutAtEnd = this.laps === 1 && this.time === 0
    this.isFresh ||= this.time !== before
    this.restartFadeOut()
  }

  /** Puts the weight where `fadeOut` has it at this time. */
  restartFadeOut(): void {
    this.isSteady = false
    this.fadeOutShare = this.fadeOutShareNow
    this.showWeight()
  }

  private showWeight(): void {
    this.shownWeight = this.weight * this.fadeOutShare
  }

  /** Ends a step where a fade next starts or ends, and keeps it short during one. */
  limit(step: Step): void {
    const { fadeLeft } = this
    if (fadeLeft > 0) step.seconds = Math.min(step.seconds, fadeLeft, Math.max(FINE_STEP, this.fadeLength / FINE_STEPS))
    const rate = this.speed * step.direction
    if (!this.fadesOutByItself || rate === 0) return
    const toEnd = (rate < 0 ? this.time : this.duration - this.time) / Math.abs(rate)
    const length = Math.min(this.fadeOut, this.duration) / Math.abs(rate)
    const toBend =
      toEnd > length + FADE_ROUNDING ? toEnd - length : Math.min(toEnd, Math.max(FINE_STEP, length / FINE_STEPS))
    step.seconds = Math.min(step.seconds, Math.max(toBend, FADE_ROUNDING))
  }

  /** The first half of a step. Leaves in `distance` how far its own speed takes it. */
  fade({ seconds, direction }: Step): void {
    const { fadeLeft, weight } = this
    const goesEarly = this.isLeaving && fadeLeft < seconds
    this.stepShare = goesEarly ? fadeLeft / seconds : 1
    this.distance = (goesEarly ? fadeLeft : seconds) * direction * this.speed
    if (fadeLeft > 0) {
      const isOver = fadeLeft <= seconds + FADE_ROUNDING
      this.weight = isOver ? this.targetWeight : weight + ((this.targetWeight - weight) * seconds) / fadeLeft
      this.fadeLeft = isOver ? 0 : fadeLeft - seconds
    }
    this.meanWeight = (weight + this.weight) / 2
  }

  /**
   * The second half of a step: goes by `distance`, and returns whether the clip has just ended. `heading` is the way
   * that it goes, even in a step of no length.
   */
  move(heading: number): boolean {
    const { hasEnded } = this
    if (heading !== 0) this.runsBackwards = heading < 0
    const due = this.fadeOutShareNow
    const before = this.isFresh ? due : this.fadeOutShare
    this.lastTime = this.time
    this.time += this.distance
    this.keepInRange()
    if (heading !== 0) this.hasEnded = !this.loops && this.time === (heading > 0 ? this.duration : 0)
    this.fadeOutShare = this.fadeOutShareNow
    // After a change of direction, the weight goes on from where it was.
    if (before > due && due > 0) this.fadeOutShare *= before / due
    if (before < due) this.fadeOutShare = Math.min(this.fadeOutShare, before + Math.abs(this.distance) / this.fadeOut)
    this.showWeight()
    this.meanWeight *= (before + this.fadeOutShare) / 2
    return this.hasEnded && !hasEnded
  }

  private get fadeOutShareNow(): number {
    if (!this.fadesOutByItself) return 1
    const left = this.runsBackwards ? this.time : this.duration - this.time
    const length = Math.min(this.fadeOut, this.duration)
    return left < length ? left / length : 1
  }

  private keepInRange(): void {
    const { duration, time } = this
    this.laps = 0
    if (time >= 0 && time < duration) return
    if (this.loops && duration > 0) {
      this.laps = Math.floor(time / duration)
      // A rounding error below 0 would otherwise come out as the clip's end, which a loop never shows.
      if (time - duration * this.laps >= duration) this.laps++
    }
    this.time = Math.min(Math.max(time - duration * this.laps, 0), duration)
  }
}
