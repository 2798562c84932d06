import { hashFloats } from '../../memory/values.js'
import { RangeAllocator } from '../../memory/ranges.js'
import { ListMap } from '../list-map.js'

/** One list of inverse bind matrices, and how many skins use it. */
export interface BindPose {
  readonly offset: number
  readonly matrices: Float32Array
  readonly hash: number
  users: number
}

/** Stores each distinct list of inverse bind matrices once. */
export class BindPoses {
  private readonly byHash = new ListMap<number, BindPose>()
  private readonly ranges: RangeAllocator

  constructor(private readonly store: Float32Array) {
    this.ranges = new RangeAllocator(store.length / 16)
  }

  /** Returns nothing if there is no room. */
  acquire(matrices: Float32Array): BindPose | undefined {
    const hash = hashFloats(matrices)
    const isSame = (known: BindPose): boolean =>
      known.matrices.length === matrices.length && known.matrices.every((value, at) => value === matrices[at])
    let pose = this.byHash.get(hash).find(isSame)
    if (!pose) {
      const offset = this.ranges.allocate(matrices.length / 16)
      if (offset === undefined) return undefined
      this.store.set(matrices, offset * 16)
      pose = { offset, matrices: this.store.subarray(offset * 16, offset * 16 + matrices.length), hash, users: 0 }
      this.byHash.add(hash, pose)
    }
    pose.users++
    return pose
  }

  release(pose: BindPose): void {
    if (--pose.users > 0) return
    this.ranges.free(pose.offset, pose.matrices.length / 16)
    this.byHash.delete(pose.hash, pose)
  }
}
