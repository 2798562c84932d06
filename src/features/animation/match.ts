// Works out which of a rig's channels a clip's curves drive.
import { NAMES } from '../../components/catalog.js'
import { Id } from '../../components/ids.js'
import type { ComponentName } from '../../components/types.js'
import { factorOf, isAngles, MORPH, WHOLE_ROTATION, type Channel, type ChannelId, type Channels } from './channels.js'
import { nameOf, type Track } from './clip.js'
import type { Curve } from './curves.js'
import type { NodeFinder } from './node-finder.js'

// As in `Drive.fields`.
export const ALL_FIELDS = 0b1111
export const ALL_AXES = 0b111

/** What one clip does with one channel. */
export interface Drive {
  readonly channel: Channel
  /** One bit for each number that it drives. With none, it only reads the rest pose. */
  fields: number
  /** The first track that drives it. */
  readonly track: Track
}

/** A joint whose rotation is the product of two factors, of which the clip drives one or both. */
export interface Product {
  readonly whole: Channel
  /** By `Id.Rotation` and `Id.PostRotation`. One that is missing is `fixedRotation`. */
  readonly factors: Map<Id, Drive>
  readonly fixedRotation: readonly number[] | undefined
  /** The angles, if the clip drives only one or two of them, and nothing else of the rotation. */
  readonly someAxes: Drive | undefined
}

/** The number of a channel that one curve is sampled into. */
export interface Lane {
  readonly channel: Channel
  readonly field: number
}

export interface Match {
  readonly lanes: ReadonlyMap<Curve, Lane>
  readonly drives: readonly Drive[]
  /** By node. */
  readonly products: ReadonlyMap<number, Product>
  /** The names of the targets that the rig lacks. */
  readonly missing: readonly string[]
  /** The names of the targets on which a track is left out, because another drives the same value. */
  readonly doubled: readonly string[]
}

interface MatchedRig {
  readonly nodes: readonly unknown[]
  readonly finder: NodeFinder
  readonly channels: Channels
}

interface SourceNode {
  readonly rotation?: { readonly order?: string }
  readonly skeleton?: { readonly bones?: { readonly name?: string }[] }
  readonly morphTargetDictionary?: Record<string, number>
}

/** A target that no rig has. */
const NO_NODE = {}

/** Where the rig has the track's skeleton, no bone outside that will do. */
function targetOf({ target, skeletonOf }: Track, { nodes, finder }: MatchedRig): object | string {
  if (skeletonOf === undefined) return target
  const bones = (nodes[finder.find(skeletonOf) ?? -1] as SourceNode | undefined)?.skeleton?.bones
  if (!Array.isArray(bones)) return target
  return bones.find((bone) => bone?.name === target) ?? bones[Number(target)] ?? NO_NODE
}

/** A name that matches only without its namespace never takes a node from one that matches exactly. */
function findNodes(tracks: readonly Track[], rig: MatchedRig): Map<Track, number | undefined> {
  const { finder } = rig
  const targets = tracks.map((track) => targetOf(track, rig))
  const exact = targets.map((target) => finder.findExactly(target))
  const taken = new Set(exact)
  return new Map(
    tracks.map((track, at) => {
      const node = exact[at] ?? finder.find(targets[at])
      return [track, exact[at] !== undefined || !taken.has(node) ? node : undefined]
    }),
  )
}

function componentOf({ component, usesNodeOrder }: Track, source: SourceNode): ChannelId {
  if (component === 'MorphWeights') return MORPH
  const order = usesNodeOrder && source.rotation?.order
  // three.js names an order backwards.
  return NAMES.indexOf((order ? `RotationEuler${[...order].reverse().join('')}` : component) as ComponentName)
}

function addName(names: string[], { target }: Track): void {
  names.push(nameOf(target) ?? 'an unnamed node')
}

class Matcher implements Match {
  readonly lanes = new Map<Curve, Lane>()
  readonly products = new Map<number, Product>()
  readonly drives: Drive[] = []
  readonly missing: string[] = []
  readonly doubled: string[] = []
  private readonly driveOf = new Map<Channel, Drive>()
  /** By node, and then by factor. */
  private readonly factors = new Map<number, Map<Id, Drive>>()
  private readonly nodeOf: Map<Track, number | undefined>
  private readonly withPostRotation: Set<number | undefined>

  constructor(
    private readonly rig: MatchedRig,
    curves: readonly Curve[],
    mask: ReadonlySet<number> | undefined,
  ) {
    const tracks = [...new Set(curves.map(({ track }) => track))]
    this.nodeOf = findNodes(tracks, rig)
    const posts = tracks.filter(({ component }) => component.startsWith('PostRotation'))
    this.withPostRotation = new Set(posts.map((track) => this.nodeOf.get(track)))
    for (const curve of curves) {
      const node = this.nodeOf.get(curve.track)
      if (node === undefined || !mask || mask.has(node)) this.place(curve, node)
    }
    for (const [node, factors] of this.factors) this.addProduct(node, factors)
  }

  private laneOf({ track, field, scaleAxis }: Curve, node: number): Lane | undefined {
    const { channels, nodes } = this.rig
    const source = nodes[node] as SourceNode
    const first = typeof track.field === 'string' ? source.morphTargetDictionary?.[track.field] : (track.field ?? 0)
    if (typeof first !== 'number') return undefined
    if (scaleAxis !== undefined) return { channel: channels.ensure(node, Id.NonUniformScale), field: scaleAxis }
    const id = componentOf(track, source)
    const isWhole = id === Id.Rotation && !track.fixedRotation && !this.withPostRotation.has(node)
    const at = first + field
    return { channel: channels.ensure(node, isWhole ? WHOLE_ROTATION : id, at - (at % 4)), field: at % 4 }
  }

  /** Whether another channel gives the same rotation of the joint. */
  private hasRival({ node, id }: Channel): boolean {
    if (id !== WHOLE_ROTATION && !factorOf(id)) return false
    const whole = this.rig.channels.find(node, WHOLE_ROTATION)
    if (id !== WHOLE_ROTATION && whole && this.driveOf.has(whole)) return true
    const rival = this.factors.get(node)?.get(factorOf(id) || Id.Rotation)
    return rival !== undefined && rival.channel.id !== id
  }

  private place(curve: Curve, node: number | undefined): void {
    const { track } = curve
    const lane = node === undefined ? undefined : this.laneOf(curve, node)
    if (!lane) return addName(this.missing, track)
    const { channel } = lane
    const fields = curve.fields === 4 ? ALL_FIELDS : 1 << lane.field
    const taken = this.driveOf.get(channel)?.fields ?? 0
    if (taken & fields || this.hasRival(channel)) return addName(this.doubled, track)
    const drive = this.drive(channel, track, fields)
    this.lanes.set(curve, lane)
    if (!factorOf(channel.id)) return
    if (!this.factors.has(channel.node)) this.factors.set(channel.node, new Map())
    this.factors.get(channel.node)!.set(factorOf(channel.id), drive)
  }

  private drive(channel: Channel, track: Track, fields: number): Drive {
    let drive = this.driveOf.get(channel)
    if (!drive) {
      drive = { channel, track, fields }
      this.drives.push(drive)
      this.driveOf.set(channel, drive)
    }
    drive.fields |= fields
    return drive
  }

  private addProduct(node: number, factors: Map<Id, Drive>): void {
    const { channels } = this.rig
    const [first] = factors.values()
    const { track } = first
    const isSome = factors.size === 1 && isAngles(first.channel.id) && first.fields !== ALL_AXES
    const fixedRotation = factors.size === 1 ? track.fixedRotation : undefined
    for (const id of [Id.Rotation, Id.PostRotation])
      if (!fixedRotation && !factors.has(id)) factors.set(id, this.drive(channels.ensure(node, id), track, 0))
    const whole = this.drive(channels.ensure(node, WHOLE_ROTATION), track, ALL_FIELDS).channel
    this.products.set(node, { whole, factors, fixedRotation, someAxes: isSome ? first : undefined })
  }
}

/** `mask` has the nodes that the clip is limited to. */
export function matchCurves(rig: MatchedRig, curves: readonly Curve[], mask?: ReadonlySet<number>): Match {
  const { lanes, drives, products, missing, doubled } = new Matcher(rig, curves, mask)
  return { lanes, drives, products, missing: [...new Set(missing)], doubled: [...new Set(doubled)] }
}
