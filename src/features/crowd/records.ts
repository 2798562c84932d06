// Writes a frame's texels: a record for each member that is drawn, the levels' lists, and the poses.
import { warnOnce } from '../../errors/notices.js'
import { isMirrored } from '../../maths/axes.js'
import { playsAlone } from '../animation/commands.js'
import type { Playback } from '../animation/playback.js'
import type { CrowdState } from './crowd.js'
import { findHeaviest } from './heaviest.js'
import { POSE_AT } from './layout.js'
import { chooseLevel, isChosen } from './levels.js'
import { NONE, type Member } from './member.js'
import type { CrowdRegistry } from './registry.js'
import { Texels } from './texels.js'

/** Past the distance for sharing, a member's own pose gives way over this much more of that distance. */
const EASING = 0.25

/** Where the camera is, in world space. */
export interface Viewpoint {
  readonly position: Float64Array
  /** Levels of detail are chosen by the distance over this. */
  zoom: number
}

/** How many instances to draw: those in view come first, and after them those that only cast shadows. */
export interface Counts {
  inView: number
  withCasters: number
}

const ORIGIN = [0, 0, 0]
const distance = new Float64Array(1)
const share = new Float64Array(1)

export class Records {
  readonly texels: Texels
  /** For the parts that all members have, and then for each level. */
  readonly counts: readonly Counts[]
  /** By part: bit 0 if some record shows it plain, and bit 1 if some shows it mirrored. */
  readonly sides: Uint8Array
  private restPoseAt = -1

  constructor(
    private readonly registry: CrowdRegistry,
    private readonly crowd: CrowdState,
  ) {
    this.texels = new Texels(crowd.owner)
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

  /** Takes the first `count` of `selected`, of which the first `inView` are seen and the rest only cast shadows. */
  write(selected: Int32Array, count: number, inView: number, viewpoint: Viewpoint): void {
    this.crowd.table?.beginFrame()
    if (!this.tryToWrite(selected, count, inView, viewpoint)) {
      this.tryToWrite(selected, this.capacity, Math.min(inView, this.capacity), viewpoint)
      const problem = `A crowd can draw ${this.capacity} members with poses of their own, and has ${count} to draw`
      warnOnce(this.registry.parts, 'crowd-full', `${problem}. Lower its sharePosesBeyond, or make a second crowd.`)
    }
    if (count > 0) this.texels.commit()
  }

  /** Sets `distance[0]`, from the camera to a point in a member's space. */
  private measure({ position }: Viewpoint, root: number, point: readonly number[]): void {
    const { worlds } = this.registry
    let square = 0
    for (let axis = 0, at = 16 * root; axis < 3; axis++, at++) {
      const way =
        worlds[at] * point[0] + worlds[at + 4] * point[1] + worlds[at + 8] * point[2] + worlds[at + 12] - position[axis]
      square += way * way
    }
    distance[0] = Math.sqrt(square)
  }

  private tryToWrite(selected: Int32Array, count: number, inView: number, viewpoint: Viewpoint): boolean {
    const { texels, counts } = this
    const { recordsAt, recordTexels, levels } = this.crowd.layout
    const listTexels = Math.ceil(count / 4)
    const listsAt = recordsAt + count * recordTexels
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
      const record = 4 * (recordsAt + index * recordTexels)
      if (member.isStale) member.refresh()
      this.writeLooks(member, record)
      if (!this.writePose(member, record, viewpoint)) return false
      if (levels.length > 0) this.list(member, index, index < inView, viewpoint)
    }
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
      if (side !== 0) sides[part] |= side > 0 ? 1 : 2
      if (side === 0 || morphCount === 0 || !hasOwnWeights) continue
      const weights = morphs.of(member.entityOf(node))
      for (let target = 0; target < morphCount; target++)
        floats[record + 4 * weightsAt + target] = target < weights.length ? weights[target] : 0
    }
  }

  /** Returns false if there is no room. */
  private writePose(member: Member, record: number, viewpoint: Viewpoint): boolean {
    const { texels } = this
    const { poser, palettes, layout, isLean } = this.crowd
    const playbacks = member.animator?.playbacks ?? NONE
    const shared = this.findShared(member, playbacks, viewpoint)
    if (shared >= 0 && share[0] === 1) return this.point(record, shared, 1)
    const isAtRest = isLean && playbacks.length === 0
    if (isAtRest && this.restPoseAt >= 0) return this.point(record, this.restPoseAt, 0)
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
    return this.point(record, start, 0)
  }

  /** Takes a pose `share[0]` of the way to one in the table. */
  private ease(own: number, shared: number): void {
    const { floats } = this.texels
    const table = this.crowd.table!.texels.floats
    for (let at = 0; at < 4 * this.crowd.layout.poseTexels; at++)
      floats[own + at] += share[0] * (table[shared + at] - floats[own + at])
  }

  /** The member's pose in the table, or −1. Leaves in `share[0]` how far its own has given way to that. */
  private findShared(member: Member, playbacks: readonly Playback[], viewpoint: Viewpoint): number {
    const { table, sharePosesBeyond, isLean } = this.crowd
    if (!table || playbacks.length === 0) return -1
    this.measure(viewpoint, member.root, ORIGIN)
    if (!(distance[0] > sharePosesBeyond)) return -1
    const isAlone = playsAlone(playbacks)
    const heaviest = isAlone ? playbacks[0] : findHeaviest(playbacks)
    // A full member's joints may have been moved by hand.
    share[0] = isAlone && isLean ? 1 : Math.min((distance[0] - sharePosesBeyond) / (EASING * sharePosesBeyond), 1)
    return heaviest ? table.find(heaviest, member.animator!.rootMotion) : -1
  }

  private point(record: number, pose: number, isInTable: number): boolean {
    this.texels.floats[record + 4 * POSE_AT] = pose
    this.texels.floats[record + 4 * POSE_AT + 1] = isInTable
    return true
  }

  /** Chooses the member's levels, and adds its record to their lists. */
  private list(member: Member, index: number, isInView: boolean, viewpoint: Viewpoint): void {
    const { floats } = this.texels
    const { switches } = this.crowd.model
    const { levels } = this.crowd.layout
    for (let at = 0; at < switches.length; at++) {
      const eid = member.entityOf(switches[at].node)
      this.measure(viewpoint, eid || member.root, eid ? ORIGIN : switches[at].origin)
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
