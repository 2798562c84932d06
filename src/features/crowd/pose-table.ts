// The poses that far members share: each clip's, worked out once.
import { Playback } from '../animation/playback.js'
import type { Binding } from '../animation/rig.js'
import type { RootMotion } from '../animation/root-motion.js'
import { NONE } from './member.js'
import type { Palettes } from './palettes.js'
import type { Poser } from './poser.js'
import { Texels } from './texels.js'

const POSES_PER_SECOND = 60
/** 16 MiB. */
const MAX_ROWS = 512

interface Entry {
  /** Where its first pose is, or −1 if there was no room. */
  readonly start: number
  lastFrame: number
}

export class PoseTable {
  readonly texels = new Texels(undefined, MAX_ROWS)
  /** By binding, and then by one more than the node of root motion. */
  private entries = new WeakMap<Binding, Entry[]>()
  private frame = 0
  /** The poses of the entries that this frame has used so far, in texels. */
  private usedTexels = 0
  /** The fewest texels that an entry of this frame has gone without. */
  private wantedTexels = Infinity

  constructor(
    private readonly poser: Poser,
    private readonly palettes: Palettes,
  ) {}

  /** Starts the table afresh, and returns true, if clips that are no longer shown keep out one that is. */
  beginFrame(): boolean {
    const restarts = this.usedTexels + this.wantedTexels <= this.texels.capacity
    if (restarts) {
      this.entries = new WeakMap()
      this.texels.length = 0
    }
    this.usedTexels = 0
    this.wantedTexels = Infinity
    this.frame++
    return restarts
  }

  /** Where the pose is that is nearest to the playback's time, or −1 if its clip is not in the table. */
  find(playback: Playback, rootMotion: RootMotion | undefined, mayGrow: boolean): number {
    const { binding } = playback
    const poseTexels = this.palettes.spare.length / 4
    const known = this.entries.get(binding)?.[rootMotion ? rootMotion.node + 1 : 0]
    if (!known && !mayGrow) return -1
    const entry = known ?? this.fill(binding, rootMotion)
    if (entry.lastFrame !== this.frame) {
      entry.lastFrame = this.frame
      const texels = poseTexels * countPoses(binding)
      if (entry.start >= 0) this.usedTexels += texels
      else this.wantedTexels = Math.min(this.wantedTexels, texels)
    }
    return entry.start < 0 ? -1 : entry.start + poseTexels * Math.round(playback.time * POSES_PER_SECOND)
  }

  private fill(binding: Binding, rootMotion: RootMotion | undefined): Entry {
    const { texels, palettes } = this
    const start = texels.append((countPoses(binding) * palettes.spare.length) / 4)
    const playback = new Playback(binding, binding.owner, 0)
    playback.loops = false
    playback.fadeTo(1, 0)
    for (let index = 0; start >= 0 && index < countPoses(binding); index++) {
      playback.seek(index / POSES_PER_SECOND)
      palettes.ofClips(palettes.spareAddress, this.poser, [playback], NONE, rootMotion)
      texels.floats.set(palettes.spare, 4 * start + index * palettes.spare.length)
    }
    if (start >= 0) texels.commit()
    const entries = this.entries.get(binding) ?? []
    this.entries.set(binding, entries)
    return (entries[rootMotion ? rootMotion.node + 1 : 0] = { start, lastFrame: 0 })
  }
}

function countPoses({ clip }: Binding): number {
  return Math.round(clip.duration * POSES_PER_SECOND) + 1
}
