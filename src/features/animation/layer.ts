import type { EntityId } from 'bitecs'
import type { Owner } from '../../memory/owner.js'
import type { Clip } from './clip.js'
import type { Binding } from './rig.js'

/** One clip as it plays on one animator. */
export class Layer {
  // NaN, so that V8 stores these as doubles from the start.
  time = NaN
  speed = NaN
  weight = NaN
  private targetWeight = NaN
  /** Seconds until `targetWeight` is reached. */
  private fadeLeft = NaN
  loops = true
  hasEnded = false
  /** It is dropped once it has faded out. */
  isLeaving = false
  /** The top of the subtree that it was limited to. */
  maskEntity: EntityId | undefined = undefined
  /** Tells that entity from the next to have its id. */
  maskGeneration = 0

  constructor(
    readonly binding: Binding,
    readonly owner: Owner,
  ) {
    this.time = this.weight = this.targetWeight = this.fadeLeft = 0
    this.speed = 1
  }

  get clip(): Clip {
    return this.binding.stored.clip
  }

  /** Whether time changes anything. */
  get isRunning(): boolean {
    return this.fadeLeft > 0 || (!this.hasEnded && this.speed !== 0)
  }

  get isGone(): boolean {
    return this.isLeaving && this.fadeLeft === 0
  }

  /** Takes over another layer's time, weights and options, but not its mask. */
  continueFrom(source: Layer): this {
    const { binding, owner, maskEntity, maskGeneration } = this
    return Object.assign(this, source, { binding, owner, maskEntity, maskGeneration })
  }

  fadeTo(weight: number, seconds: number): void {
    this.targetWeight = weight
    this.fadeLeft = seconds
    if (seconds === 0) this.weight = weight
  }

  seek(time: number): void {
    this.time = time
    this.hasEnded = false
    this.keepInRange()
  }

  /** `clock[0]` is the seconds, in an array so that passing them allocates nothing. Returns whether the clip just ended. */
  advance(clock: Float64Array, direction: number): boolean {
    const seconds = clock[0]
    if (this.fadeLeft > 0) {
      const share = Math.min(Math.abs(seconds) / this.fadeLeft, 1)
      this.weight = share === 1 ? this.targetWeight : this.weight + (this.targetWeight - this.weight) * share
      this.fadeLeft = share === 1 ? 0 : this.fadeLeft - Math.abs(seconds)
    }
    this.time += seconds * this.speed
    this.keepInRange()
    const hadEnded = this.hasEnded
    const heading = this.speed * direction
    if (heading !== 0) this.hasEnded = !this.loops && this.time === (heading > 0 ? this.clip.duration : 0)
    return this.hasEnded && !hadEnded
  }

  private keepInRange(): void {
    const { duration } = this.clip
    if (this.time >= 0 && this.time < duration) return
    const wraps = this.loops && duration > 0
    this.time = wraps
      ? this.time - duration * Math.floor(this.time / duration)
      : Math.min(Math.max(this.time, 0), duration)
  }
}
