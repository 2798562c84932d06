import { Growable } from '../../memory/growable.js'
import type { Owner } from '../../memory/owner.js'
import type { Settings } from '../../world/state.js'
import { Batches } from './batches.js'
import { Command, Job } from './format.js'
import type { Playback } from './playback.js'
import type { Rig } from './rig.js'
import { isSameTier } from './tiers.js'

/** At most: `Rest`, `Average`, `Cover` and `Write`. */
const COMMANDS_PER_PLAYBACK = 4
/** Weights that were faded apart may add up to a little under 1. */
const WHOLE_WEIGHT = 1 - 1e-6
/** Sums of these fit a float32. */
const MAX_WEIGHT = 1e30

/** Where an animator's rest pose and slots are. The slots may lead to components, or to any other floats. */
export interface PoseAddresses {
  readonly restAddress: number
  readonly slotsAddress: number
  /** Whether its one clip's values may go straight to the slots. */
  readonly canPlayDirectly: boolean
}

/** Whether there is one clip, which hides the rest pose. */
export function playsAlone(playbacks: readonly Playback[]): boolean {
  return playbacks.length === 1 && playbacks[0].shownWeight >= WHOLE_WEIGHT && !playbacks[0].isAdditive
}

export function playsDirectly(playbacks: readonly Playback[], { canPlayDirectly }: PoseAddresses): boolean {
  return canPlayDirectly && playsAlone(playbacks)
}

/** The end of the tier that starts at `start`. */
function endOfTier(playbacks: readonly Playback[], start: number): number {
  let end = start + 1
  while (end < playbacks.length && isSameTier(playbacks[start], playbacks[end])) end++
  return end
}

/** Whether no playback from `start` on, and before this one, drives the same numbers. */
function isFirstOfItsCoverage(playbacks: readonly Playback[], index: number, start = 0): boolean {
  const { coverage } = playbacks[index].binding
  for (let at = start; at < index; at++) if (playbacks[at].binding.coverage === coverage) return false
  return true
}

/** The coverage that a tier's clips share, if they hide what is below them there and drive nothing else. */
function hiddenBy(playbacks: readonly Playback[], start: number, end: number): object | undefined {
  let coverage: object | undefined
  let total = 0
  for (let index = start; index < end; index++) {
    const { shownWeight, binding, isAdditive } = playbacks[index]
    if (shownWeight === 0) continue
    if (isAdditive || (coverage && coverage !== binding.coverage)) return undefined
    coverage = binding.coverage
    total += shownWeight
  }
  return total >= WHOLE_WEIGHT ? coverage : undefined
}

/** For a playback that has its tier to itself. */
function jobOf({ isAdditive, clip }: Playback): Job {
  if (!isAdditive) return Job.Mix
  return clip.isAdditive ? Job.AddSample : Job.AddChange
}

/** One frame's work for the kernel. */
export class CommandList {
  readonly batches: Batches
  private length = 0
  private address = 0
  private words: Uint32Array = new Uint32Array(0)
  private floats: Float32Array = new Float32Array(0)
  /** How many playbacks it has room for. */
  private reserved = 0
  private readonly room: Growable
  private readonly giveBack = (): void => this.resize(this.reserved - 1)

  constructor(owner: Owner, settings: Settings) {
    this.batches = new Batches(owner, settings)
    this.room = new Growable(owner, 'the playing clips', (buffer, address, bytes) => {
      this.address = address
      this.words = new Uint32Array(buffer, address, bytes / 4)
      this.floats = new Float32Array(buffer, address, bytes / 4)
    })
  }

  /** Keeps room for a playback while its owner lasts, awake or not, so that neither waking nor a frame can run out. */
  reserveFor(owner: Owner, rig: Rig): void {
    this.resize(this.reserved + 1)
    owner.onRelease(this.giveBack)
    this.batches.reserve(rig.channels.list.length)
  }

  /** Starts the list afresh, for up to so many animators. */
  begin(animators: number, isShared: boolean): void {
    this.length = 0
    this.batches.begin(animators, isShared)
  }

  add(playbacks: readonly Playback[], target: PoseAddresses): void {
    const start = this.length
    if (playsDirectly(playbacks, target)) this.push(Job.Direct, playbacks[0], target)
    else {
      this.addRests(playbacks, target)
      this.addBlend(playbacks, target)
      for (let index = 0; index < playbacks.length; index++)
        if (isFirstOfItsCoverage(playbacks, index)) this.push(Job.Write, playbacks[index], target)
    }
    this.endAnimator(start)
  }

  /** The blend alone, in a pose that starts at rest. The rotations of `withAngles` then come from the blended angles. */
  addPose(playbacks: readonly Playback[], target: PoseAddresses, withAngles: readonly Playback[]): void {
    const start = this.length
    if (playsAlone(playbacks)) {
      const at = this.push(Job.Mix, playbacks[0], target)
      this.floats[at + Command.Weight] = 1
    } else this.addBlend(playbacks, target)
    for (let index = 0; index < withAngles.length; index++) this.push(Job.Compose, withAngles[index], target)
    this.endAnimator(start)
  }

  private endAnimator(start: number): void {
    this.batches.add(this.address + 4 * Command.Length * start, this.address + 4 * Command.Length * this.length)
  }

  private resize(playbacks: number): void {
    this.room.resize(4 * playbacks * COMMANDS_PER_PLAYBACK * Command.Length)
    this.reserved = playbacks
    if (playbacks === 0) this.batches.clear()
  }

  private addRests(playbacks: readonly Playback[], target: PoseAddresses): void {
    const hidden = hiddenBy(playbacks, 0, endOfTier(playbacks, 0))
    for (let index = 0; index < playbacks.length; index++) {
      const playback = playbacks[index]
      if (playback.binding.coverage !== hidden && isFirstOfItsCoverage(playbacks, index))
        this.push(Job.Rest, playback, target)
    }
  }

  private addBlend(playbacks: readonly Playback[], target: PoseAddresses): void {
    for (let start = 0, end; start < playbacks.length; start = end) {
      end = endOfTier(playbacks, start)
      const first = playbacks[start]
      if (hiddenBy(playbacks, start, end)) this.addInPlace(playbacks, start, end, target)
      else if (end > start + 1) this.addThroughMean(playbacks, start, end, target)
      else if (first.shownWeight > 0) this.push(jobOf(first), first, target)
    }
  }

  /** Where nothing shows through a tier, its mean can be taken in the pose itself. */
  private addInPlace(playbacks: readonly Playback[], start: number, end: number, target: PoseAddresses): void {
    let total = 0
    for (let index = start; index < end; index++) {
      const { shownWeight } = playbacks[index]
      if (shownWeight === 0) continue
      total += shownWeight
      const at = this.push(Job.Mix, playbacks[index], target)
      this.floats[at + Command.Weight] = shownWeight / total
    }
  }

  private addThroughMean(playbacks: readonly Playback[], start: number, end: number, target: PoseAddresses): void {
    for (let index = start; index < end; index++)
      if (playbacks[index].shownWeight > 0) this.push(Job.Average, playbacks[index], target)
    for (let index = start; index < end; index++)
      if (isFirstOfItsCoverage(playbacks, index, start)) this.push(Job.Cover, playbacks[index], target)
  }

  /** Returns where the command is. */
  private push(job: Job, playback: Playback, target: PoseAddresses): number {
    const { words, floats } = this
    const at = this.length++ * Command.Length
    words[at + Command.Job] = job
    words[at + Command.Tables] = playback.binding.tables
    words[at + Command.Rest] = target.restAddress
    words[at + Command.Slots] = target.slotsAddress
    floats[at + Command.Time] = playback.time
    floats[at + Command.Weight] = Math.min(playback.shownWeight, MAX_WEIGHT)
    return at
  }
}
