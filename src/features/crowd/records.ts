// Writes a camera's texels: a record for each member that is drawn, the levels' lists, and the poses.
import { warnOnce } from '../../errors/notices.js'
import { isMirrored } from '../../maths/axes.js'
import type { Owner } from '../../memory/owner.js'
import type { CrowdState } from './crowd.js'
import { Side } from './format.js'
import { Pointer, POSE_AT, PoseSource } from './layout.js'
import { chooseLevel, isChosen } from './levels.js'
import { NONE, type Member } from './member.js'
import type { CrowdRegistry } from './registry.js'
import { findShare, findSharedPose, share } from './sharing.js'
import { Texels } from './texels.js'
import { distance, measure, ORIGIN, type Viewpoint } from './viewpoint.js'

/** How many instances to draw: those in view come first, and after them those that only cast shadows. */
export interface Counts {
  inView: number
  withCasters: number
}

/** For `sides`: a look's 1 is plain, its −1 is mirrored, and its 0 is hidden. */
const sideBit = (side: number): number => (side > 0 ? Side.Plain : side < 0 ? Side.Mirrored : 0)

export class Records {
  readonly texels: Texels
  /** For the parts that all members have, and then for each level. */
  readonly counts: readonly Counts[]
  /** By part: each `Side` that some record shows it with. */
  readonly sides: Uint8Array
  private readonly registry: CrowdRegistry
  private restPoseAt = -1
  /** The frame whose records a member's new one points back to, or −1 for none. */
  private previousFrame = -1

  constructor(
    private readonly crowd: CrowdState,
    readonly owner: Owner,
  ) {
    this.registry = crowd.registry
    this.texels = new Texels(owner)
    this.sides = new Uint8Array(crowd.model.parts.length)
    this.counts = [0, ...crowd.layout.levels].map(() => ({ inView: 0, withCasters: 0 }))
  }

  /** How many members fit in a frame, if each has a pose of its own. */
  get capacity(): number {
    const { recordTexels, poseTexels, levels } = this.crowd.layout
    // Each list also has a texel that says where it is, and may end in one that is not full.
    const room = this.texels.capacity - 2 * levels.length
    return Math.floor(room / (recordTexels + poseTexels + levels.length / 4))
  }

  /**
   * Takes the first `count` of `selected`, of which the first `inView` are seen and the rest only cast shadows. Writing
   * the crowd's own `records` starts a frame. Any others borrow that frame's poses.
   */
  write(selected: Int32Array, count: number, inView: number, viewpoint: Viewpoint): void {
    const { crowd } = this
    if (this === crowd.records) {
      const hasLostPoses = crowd.table?.beginFrame()
      this.previousFrame = hasLostPoses ? -1 : crowd.frame
    }
    if (!this.tryToWrite(selected, count, inView, viewpoint)) {
      this.tryToWrite(selected, this.capacity, Math.min(inView, this.capacity), viewpoint)
      const problem = `A crowd can draw ${this.capacity} members with poses of their own, and has ${count} to draw`
      warnOnce(this.registry.parts, 'crowd-full', `${problem}. Lower its sharePosesBeyond, or make a second crowd.`)
    }
    if (count > 0) this.texels.commit()
  }

  /** Whether the frame's first `limit` records have all of the first `count` of `selected`. */
  holds(selected: Int32Array, count: number, limit: number): boolean {
    const { frame, layout } = this.crowd
    const end = layout.recordsAt + limit * layout.recordTexels
    for (let index = 0; index < count; index++) {
      const member = this.registry.memberOf[selected[index]]!
      if (member.frame !== frame || member.record >= end) return false
    }
    return true
  }

  private tryToWrite(selected: Int32Array, count: number, inView: number, viewpoint: Viewpoint): boolean {
    const { texels, counts } = this
    const { recordsAt, recordTexels, levels } = this.crowd.layout
    const listTexels = Math.ceil(count / 4)
    const listsAt = recordsAt + count * recordTexels
    const isFrame = this === this.crowd.records
    if (isFrame) this.crowd.frame++
    const { frame } = this.crowd
    texels.length = 0
    this.restPoseAt = -1
    this.sides.fill(0)
    if (texels.append(listsAt + levels.length * listTexels) < 0) return false
    for (let level = 0; level < levels.length; level++) {
      texels.floats[4 * level] = listsAt + level * listTexels
      counts[level + 1].inView = counts[level + 1].withCasters = 0
    }
    counts[0].inView = inView
    counts[0].withCasters = count
    for (let index = 0; index < count; index++) {
      const member = this.registry.memberOf[selected[index]]!
      const start = recordsAt + index * recordTexels
      if (member.isStale) member.refresh()
      findShare(member, viewpoint)
      if (isFrame || member.frame !== frame || !this.borrow(member, 4 * start)) {
        this.writeLooks(member, 4 * start)
        if (!this.writePose(member, 4 * start)) return false
      }
      if (isFrame) {
        member.frame = frame
        member.record = start
      }
      if (levels.length > 0) this.list(member, index, index < inView, viewpoint)
    }
    return true
  }

  /** Copies the member's record from the frame's, unless this camera is near enough to want a better pose. */
  private borrow(member: Member, record: number): boolean {
    const { floats } = this.texels
    const { layout, records } = this.crowd
    const source = records.texels.floats
    const from = 4 * member.record
    if (source[from + 4 * POSE_AT + Pointer.Share] > Math.fround(share[0])) return false
    for (let at = 0; at < 4 * layout.recordTexels; at++) floats[record + at] = source[from + at]
    const sourceAt = record + 4 * POSE_AT + Pointer.Source
    if (floats[sourceAt] === PoseSource.Own) floats[sourceAt] = PoseSource.Frame
    for (let part = 0; part < layout.parts.length; part++)
      this.sides[part] |= sideBit(floats[record + 4 * layout.parts[part].lookAt + 3])
    return true
  }

  private writeLooks(member: Member, record: number): void {
    const { sides } = this
    const { floats } = this.texels
    const { worlds, morphs } = this.registry
    const { model, layout } = this.crowd
    const looks = member.looks.texels
    const matrix = 16 * member.root
    for (let column = 0, from = matrix; column < 4; column++, from += 4) {
      floats[record + column] = worlds[from]
      floats[record + 4 + column] = worlds[from + 1]
      floats[record + 8 + column] = worlds[from + 2]
    }
    const sign = isMirrored(worlds, matrix) ? -1 : 1
    for (let part = 0; part < model.parts.length; part++) {
      const { lookAt, weightsAt, hasOwnWeights } = layout.parts[part]
      const { node, morphCount } = model.parts[part]
      const side = sign * looks[4 * part + 3]
      for (let channel = 0; channel < 3; channel++) floats[record + 4 * lookAt + channel] = looks[4 * part + channel]
      floats[record + 4 * lookAt + 3] = side
      sides[part] |= sideBit(side)
      if (side === 0 || morphCount === 0 || !hasOwnWeights) continue
      const weights = morphs.of(member.entityOf(node))
      for (let target = 0; target < morphCount; target++)
        floats[record + 4 * weightsAt + target] = target < weights.length ? weights[target] : 0
    }
  }

  /** Returns false if there is no room. */
  private writePose(member: Member, record: number): boolean {
    const { texels } = this
    const { poser, palettes, layout, isLean } = this.crowd
    const playbacks = isLean && member.animator ? member.animator.playbacks : NONE
    // Other cameras come in the middle of a render, which may still need the table's texture as it is.
    const shared = share[0] > 0 ? findSharedPose(member, this === this.crowd.records) : -1
    if (shared < 0) share[0] = 0
    if (share[0] === 1) return this.point(member, record, shared, PoseSource.Table)
    const isAtRest = isLean && playbacks.length === 0
    if (isAtRest && this.restPoseAt >= 0) return this.point(member, record, this.restPoseAt, PoseSource.Own)
    const start = texels.append(layout.poseTexels)
    if (start < 0) return false
    if (isAtRest) this.restPoseAt = start
    const out = texels.address === 0 ? palettes.spareAddress : texels.address + 16 * start
    let isInModelSpace = true
    if (isLean) palettes.ofClips(out, poser!, playbacks, member.withAngles, member.animator?.rootMotion)
    else isInModelSpace = palettes.ofEntities(out, member)
    const { floats } = texels
    if (out === palettes.spareAddress) floats.set(palettes.spare, 4 * start)
    if (!isInModelSpace) for (let at = 0; at < 12; at++) floats[record + at] = Number(at % 5 === 0)
    else if (shared >= 0) this.ease(4 * start, 4 * shared)
    return this.point(member, record, start, PoseSource.Own)
  }

  /** Takes a pose `share[0]` of the way to one in the table. */
  private ease(own: number, shared: number): void {
    const { floats } = this.texels
    const table = this.crowd.table!.texels.floats
    for (let at = 0; at < 4 * this.crowd.layout.poseTexels; at++)
      floats[own + at] += share[0] * (table[shared + at] - floats[own + at])
  }

  private point(member: Member, record: number, start: number, source: PoseSource): true {
    const { floats } = this.texels
    const pointer = record + 4 * POSE_AT
    floats[pointer + Pointer.Start] = start
    floats[pointer + Pointer.Source] = source
    floats[pointer + Pointer.Previous] =
      this.previousFrame >= 0 && member.frame === this.previousFrame ? member.record : -1
    floats[pointer + Pointer.Share] = share[0]
    return true
  }

  /** Chooses the member's levels, and adds its record to their lists. */
  private list(member: Member, index: number, isInView: boolean, viewpoint: Viewpoint): void {
    const { floats } = this.texels
    const { switches } = this.crowd.model
    const { levels } = this.crowd.layout
    for (let at = 0; at < switches.length; at++) {
      const eid = member.entityOf(switches[at].node)
      measure(viewpoint, this.registry.worlds, eid || member.root, eid ? ORIGIN : switches[at].origin)
      distance[0] /= viewpoint.zoom
      member.levels[at] = chooseLevel(switches[at], distance, member.levels[at])
    }
    for (let level = 0; level < levels.length; level++) {
      if (!isChosen(levels[level], member.levels)) continue
      const counts = this.counts[level + 1]
      floats[4 * floats[4 * level] + counts.withCasters++] = index
      if (isInView) counts.inView++
    }
  }
}
