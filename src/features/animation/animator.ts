import type { EntityId } from 'bitecs'
import type { Owner } from '../../memory/owner.js'
import type { Clip } from './clip.js'
import type { CommandList } from './commands.js'
import { Joints } from './joints.js'
import { Playback } from './playback.js'
import type { PoseTarget } from './pose-target.js'
import { RootMotion } from './root-motion.js'
import { findLowest, inBlendOrder, UNMASKED, type Tier } from './tiers.js'

/** A clip this faint leaves at once. Each new fade restarts the old ones, so a run of fades would keep it for good. */
const UNSEEN_WEIGHT = 1e-5

const secondsToLeave = ({ weight }: Playback, seconds: number): number => (weight < UNSEEN_WEIGHT ? 0 : seconds)

export interface AnimatorContext {
  readonly commands: CommandList
  /** Told when an animator's clips have changed, or the weight of an additive one. */
  clipsChanged?: (animator: Animator) => void
}

/** The clips that play on one entity's rig. */
export class Animator {
  /** In the order in which they are blended: by layer and tier, and the additive ones last. */
  playbacks: Playback[] = []
  speed = 1
  rootMotion: RootMotion | undefined = undefined
  /** Whether it is in the list of those that the next frame looks at. */
  isAwake = false
  /** A frame passed it over for being a prefab, so it is woken when the tag comes off. */
  wasPassedOver = false
  isRemoved = false
  /** Its target, if that is entities, which the frame's commands write. */
  readonly joints: Joints | undefined
  private serial = 0

  constructor(
    readonly entity: EntityId,
    readonly owner: Owner,
    readonly target: PoseTarget,
    private readonly context: AnimatorContext,
  ) {
    this.joints = target instanceof Joints ? target : undefined
  }

  get isRunning(): boolean {
    const { playbacks } = this
    for (let index = 0; index < playbacks.length; index++) if (playbacks[index].isRunning) return this.speed !== 0
    return false
  }

  /** The clip's newest playback, on one layer or on any. One that is fading out counts only if there is no other. */
  find(clip: Clip, layer?: number): Playback | undefined {
    let found: Playback | undefined
    for (let index = 0; index < this.playbacks.length; index++) {
      const each = this.playbacks[index]
      if (each.clip !== clip || (layer !== undefined && each.layer !== layer)) continue
      if (!found || (found.isLeaving === each.isLeaving ? each.serial > found.serial : found.isLeaving)) found = each
    }
    return found
  }

  /** Adds a playback with no weight. If there is no room, nothing changes. End the edit with `settle`. */
  add(clip: Clip, mask?: readonly number[]): Playback {
    const { target } = this
    const playback = this.owner.build((owner) => {
      const binding = target.rig.acquire(clip, owner, mask)
      this.context.commands.reserveFor(owner, target.rig)
      for (const reserve of target.rig.reservers) reserve()
      target.reserve(binding)
      return new Playback(binding, owner, ++this.serial)
    })
    // V8 would grow the array to 17 places on a `push`, for each animator of an army.
    this.playbacks = this.playbacks.concat(playback)
    return playback
  }

  /** A mask keeps its rank for as long as any clip on the layer has it, and a new one comes out on top. */
  tierFor(playback: Playback): Tier {
    const { maskKey } = playback.binding
    if (!maskKey) return UNMASKED
    const peer = this.playbacks.find(({ layer, tier }) => layer === playback.layer && tier.maskKey === maskKey)
    return peer?.tier ?? { maskKey, rank: ++this.serial }
  }

  /** Fades the playback in, and all else on its layer out, so that their weights add up all the way. */
  replaceLayerWith(playback: Playback, seconds: number): void {
    const others = this.playbacks.filter((other) => other !== playback && other.layer === playback.layer)
    const { maskKey } = playback.binding
    // Below every mask that is on its way out, and above what has none.
    playback.tier = maskKey ? { maskKey, rank: 1 / ++this.serial } : UNMASKED
    // Were the old clips to cover the new one instead, the pose below would show through in mid-fade.
    if (seconds > 0) for (const other of findLowest(others)) other.tier = playback.tier
    for (const other of others) {
      other.isLeaving = true
      other.isReplaced ||= other.clip === playback.clip
      other.fadeTo(0, secondsToLeave(other, seconds))
    }
    playback.isLeaving = playback.isReplaced = false
    playback.fadeTo(1, seconds)
  }

  /** Whether it has its layer, or is fading in to have it, apart from additive and masked clips above it. */
  hasLayerToItself(playback: Playback): boolean {
    for (let index = 0; index < this.playbacks.length; index++) {
      const other = this.playbacks[index]
      const isRival = !other.isLeaving && !other.isAdditive && other.tier.rank <= playback.tier.rank
      if (other !== playback && other.layer === playback.layer && isRival) return false
    }
    return !playback.isLeaving && playback.targetWeight === 1
  }

  stop(playback: Playback, seconds: number): void {
    playback.isLeaving = true
    playback.keepFadingTo(0, secondsToLeave(playback, seconds))
  }

  /** Ends an edit that may have changed which clips play, or their order. */
  settle(added?: Playback): void {
    const { playbacks } = this
    const gone = playbacks.filter(({ isGone }) => isGone)
    for (const playback of gone) playbacks.splice(playbacks.indexOf(playback), 1)
    if (playbacks.length > 1) playbacks.sort(inBlendOrder)
    if (added || gone.length > 0) this.target.follow(this, added?.binding)
    for (const { owner } of gone) owner.release()
    this.context.clipsChanged?.(this)
  }

  /** Allocates nothing unless a clip has faded out. */
  dropFaded(): void {
    for (let index = 0; index < this.playbacks.length; index++) if (this.playbacks[index].isGone) return this.settle()
  }

  copyFrom(source: Animator): void {
    this.joints?.copyFrom(source.joints!)
    this.speed = source.speed
    this.serial = source.serial
    this.rootMotion = source.rootMotion && new RootMotion(source.rootMotion.node)
    for (const playback of source.playbacks) {
      this.owner.build((owner) => {
        owner.hold(playback.binding.owner)
        this.context.commands.reserveFor(owner, this.target.rig)
        this.playbacks.push(new Playback(playback.binding, owner, playback.serial).continueFrom(playback))
      })
    }
  }
}
