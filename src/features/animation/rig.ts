import { NAMES } from '../../components/catalog.js'
import type { Id } from '../../components/ids.js'
import type { ComponentName } from '../../components/types.js'
import { show } from '../../errors/errors.js'
import type { Owner } from '../../memory/owner.js'
import type { Storage } from '../../memory/storage.js'
import { groupsOf } from './bake.js'
import type { ClipStore, StoredClip } from './clip-store.js'
import { nameOf, type Clip } from './clip.js'
import type { Curve } from './curves.js'
import { Lanes } from './format.js'
import { NodeFinder } from './node-finder.js'

/** In place of a component's id. */
export const MORPH = -1

/** One number, or one quaternion, of one node. */
export interface Channel {
  readonly node: number
  readonly id: Id | typeof MORPH
  readonly field: number
  readonly fields: number
  /** In an animator's rest pose, counted in floats. */
  readonly offset: number
  readonly restWeights: readonly number[] | undefined
}

/** One clip's lanes on one rig, or on a part of it. */
export interface Binding {
  readonly stored: StoredClip
  /** Names the nodes that it is limited to, or is empty. */
  readonly maskKey: string
  readonly lanes: Uint32Array
  readonly channels: readonly Channel[]
  /** The names of the targets that the rig lacks. */
  readonly missing: readonly string[]
  /** The names of the targets on which a track is left out, because another drives the same value. */
  readonly doubled: readonly string[]
  readonly owner: Owner
}

interface SourceNode {
  readonly rotation?: { readonly order?: string }
  readonly morphTargetDictionary?: Record<string, number>
}

/** Each node has two slots in an animator: for its entity, and for its morph weights. Slot 0 stays empty. */
export const slotOf = (node: number, isMorph = false): number => 1 + 2 * node + Number(isMorph)

/** What all animators of one list of source nodes share. */
export class Rig {
  /** The floats in an animator's rest pose. The first four stand in for lanes with no channel. */
  restLength = 4
  private readonly finder: NodeFinder
  private readonly channels = new Map<string, Channel>()
  private readonly bindings = new Map<Clip, Binding[]>()

  constructor(
    readonly nodes: readonly unknown[],
    private readonly storage: Storage,
    readonly owner: Owner,
    private readonly clips: ClipStore,
  ) {
    this.finder = new NodeFinder(nodes)
  }

  /** Once its last holder has gone, a binding is kept for the next time that its clip plays. */
  acquire(clip: Clip, holder: Owner, mask?: readonly number[]): Binding {
    const maskKey = mask ? `:${mask.join()}` : ''
    const binding =
      this.bindings.get(clip)?.find((known) => known.maskKey === maskKey) ??
      this.owner.build((owner) => this.remember(clip, this.bind(owner, clip, maskKey, mask && new Set(mask))))
    holder.hold(binding.owner)
    return binding
  }

  private remember(clip: Clip, binding: Binding): Binding {
    this.bindings.set(clip, [...(this.bindings.get(clip) ?? []), binding])
    binding.owner.keepWhileIdle()
    binding.owner.onRelease(() => {
      const others = this.bindings.get(clip)!.filter((known) => known !== binding)
      if (others.length > 0) this.bindings.set(clip, others)
      else this.bindings.delete(clip)
    })
    return binding
  }

  private channelOf({ track, field, fields }: Curve): Channel | undefined {
    const node = this.finder.find(track.target)
    if (node === undefined) return undefined
    const source = this.nodes[node] as SourceNode
    const first = typeof track.field === 'string' ? source.morphTargetDictionary?.[track.field] : (track.field ?? 0)
    if (typeof first !== 'number') return undefined
    const order = track.usesNodeOrder && source.rotation?.order
    const id = NAMES.indexOf(
      (order ? `RotationEuler${[...order].reverse().join('')}` : track.component) as ComponentName,
    )
    const key = `${node} ${id} ${first + field}`
    if (!this.channels.has(key)) {
      this.channels.set(key, {
        node,
        id,
        field: first + field,
        fields,
        offset: this.restLength,
        restWeights: track.restWeights,
      })
      this.restLength += fields
    }
    return this.channels.get(key)
  }

  private bind(owner: Owner, clip: Clip, maskKey: string, mask: Set<number> | undefined): Binding {
    const stored = this.clips.acquire(clip, owner)
    const length = stored.blocks.reduce((sum, block) => sum + groupsOf(block) * Lanes.Length, 0)
    const lanes = owner.words(length, `clip ${show(clip.name)}`)
    const channels = new Set<Channel>()
    const missing = new Set<string>()
    const doubled = new Set<string>()
    let group = 0
    for (const block of stored.blocks) {
      block.curves.forEach((curve, index) => {
        const channel = this.channelOf(curve)
        if (!channel || channels.has(channel))
          (channel ? doubled : missing).add(nameOf(curve.track.target) ?? 'an unnamed node')
        if (!channel || channels.has(channel) || mask?.has(channel.node) === false) return
        const { node, id, field, offset } = channel
        const lane = (group + (index >> 2)) * Lanes.Length + (index & 3)
        channels.add(channel)
        lanes[lane + Lanes.Slot] = 4 * slotOf(node, id === MORPH)
        lanes[lane + Lanes.Base] = id === MORPH ? 4 * field : this.storage.values[id][field].byteOffset
        lanes[lane + Lanes.Channel] = 4 * offset
      })
      group += groupsOf(block)
    }
    return { stored, maskKey, lanes, channels: [...channels], missing: [...missing], doubled: [...doubled], owner }
  }
}
