import { Size } from '../../components/ids.js'
import { Growable } from '../../memory/growable.js'
import type { Owner } from '../../memory/owner.js'
import type { Settings } from '../../world/state.js'
import { Batch, CHANNEL_BYTES, Working } from './format.js'

/** In a world that threads share, the batches beyond the first take at most this much of `featureMemory`. */
const SHARE_OF_MEMORY = 1 / 32

/** Splits a frame's commands into runs for the threads, and keeps working poses for each. */
export class Batches {
  count = 0
  address = 0
  private capacity = 0
  private poseBytes = 0
  private animatorsEach = 0
  /** How many more animators the last batch takes. */
  private animatorsLeft = 0
  private words: Uint32Array = new Uint32Array(0)
  private readonly room: Growable

  constructor(
    owner: Owner,
    private readonly settings: Settings,
  ) {
    const view = (buffer: ArrayBufferLike, address: number, bytes: number): void => {
      this.words = new Uint32Array(buffer, address, bytes / 4)
      this.address = address
    }
    this.room = new Growable(owner, 'the poses that clips are blended in', view, 1)
  }

  /** The address of the first batch's pose. */
  get firstPose(): number {
    return this.address + 4 * Batch.Length * this.capacity
  }

  reserve(channels: number): void {
    const poseBytes = channels * CHANNEL_BYTES
    if (poseBytes <= this.poseBytes) return
    const bytesEach = 4 * Batch.Length + Working.Count * poseBytes
    const { shared, featureMemory } = this.settings
    const capacity = shared
      ? Math.min(1 + Math.floor((SHARE_OF_MEMORY * featureMemory) / bytesEach), Size.MaxThreads)
      : 1
    this.room.resize(capacity * bytesEach)
    this.capacity = capacity
    this.poseBytes = poseBytes
  }

  clear(): void {
    this.room.resize(0)
    this.capacity = this.poseBytes = 0
  }

  begin(animators: number, isShared: boolean): void {
    this.count = this.animatorsLeft = 0
    this.animatorsEach = isShared && this.capacity > 0 ? Math.ceil(animators / this.capacity) : animators
  }

  /** Takes the addresses between which one animator's commands lie. */
  add(start: number, end: number): void {
    const { words } = this
    if (this.animatorsLeft === 0) {
      const at = this.count * Batch.Length
      words[at + Batch.Start] = start
      words[at + Batch.Poses] = this.firstPose + this.count * Working.Count * this.poseBytes
      words[at + Batch.PoseBytes] = this.poseBytes
      this.animatorsLeft = this.animatorsEach
      this.count++
    }
    this.animatorsLeft--
    words[(this.count - 1) * Batch.Length + Batch.End] = end
  }
}
