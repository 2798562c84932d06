import { Header } from '../../components/ids.js'
import type { Owner } from '../../memory/owner.js'
import type { Storage } from '../../memory/storage.js'
import { ListMap } from '../list-map.js'
import { Channels } from './channels.js'
import { ClipStore, type StoredClip } from './clip-store.js'
import type { Clip } from './clip.js'
import { matchCurves, type Match } from './match.js'
import { NodeFinder } from './node-finder.js'
import { hasOtherAxes } from './other-axes.js'
import { spreadMorphTracks } from './primitives.js'
import { writeTables } from './tables.js'

/** One clip on one rig, or on a part of it. */
export interface Binding extends Match {
  readonly clip: Clip
  readonly stored: StoredClip
  /** Names the nodes that it is limited to, or is empty. */
  readonly maskKey: string
  /** The same object for all of a rig's bindings that drive the same numbers. */
  readonly coverage: { readonly key: string }
  readonly isForOtherAxes: boolean
  /** The address of its `Tables`. */
  readonly tables: number
  readonly owner: Owner
}

/** What all animators of one list of source nodes share. */
export class Rig {
  readonly finder: NodeFinder
  readonly channels = new Channels()
  /** Called before a clip starts, for whatever needs more room as `channels` grows. */
  readonly reservers = new Set<() => void>()
  private readonly bindings = new ListMap<Clip, Binding>()

  constructor(
    readonly nodes: readonly unknown[],
    readonly owner: Owner,
    private readonly storage: Storage,
    private readonly clips: ClipStore,
  ) {
    this.finder = new NodeFinder(nodes)
  }

  /** Once its last holder has gone, a binding is kept for the next time that its clip plays. */
  acquire(clip: Clip, holder: Owner, mask?: readonly number[]): Binding {
    const maskKey = mask ? `:${mask.join()}` : ''
    const binding =
      this.bindings.get(clip).find((known) => known.maskKey === maskKey) ??
      this.owner.build((owner) => this.remember(clip, this.bind(owner, clip, maskKey, mask && new Set(mask))))
    holder.hold(binding.owner)
    return binding
  }

  private remember(clip: Clip, binding: Binding): Binding {
    this.bindings.add(clip, binding)
    binding.owner.keepWhileIdle()
    binding.owner.onRelease(() => this.bindings.delete(clip, binding))
    return binding
  }

  private bind(owner: Owner, clip: Clip, maskKey: string, mask: Set<number> | undefined): Binding {
    const stored = this.clips.acquire(spreadMorphTracks(clip, this.nodes, this.finder), owner)
    const curves = stored.blocks.flatMap((block) => block.curves)
    const match = matchCurves(this, curves, mask)
    const tables = writeTables(owner, stored, match, this.storage.layout.header[Header.FieldStride])
    const isForOtherAxes = hasOtherAxes(match.drives, this.nodes)
    return { ...match, isForOtherAxes, clip, stored, maskKey, coverage: this.coverageOf(match), tables, owner }
  }

  private coverageOf({ drives }: Match): Binding['coverage'] {
    const driven = Uint32Array.from(drives, ({ channel, fields }) => 16 * channel.index + fields)
    const key = driven.sort().join()
    for (const bindings of this.bindings.values())
      for (const { coverage } of bindings) if (coverage.key === key) return coverage
    return { key }
  }
}

/** One world's rigs. Each lasts as long as the animators that hold it. */
export class Rigs {
  private readonly byFirstNode = new ListMap<unknown, Rig>()
  private readonly clips: ClipStore

  constructor(
    private readonly owner: Owner,
    private readonly storage: Storage,
  ) {
    this.clips = new ClipStore(owner)
  }

  of(nodes: readonly unknown[]): Rig {
    const isSame = (rig: Rig): boolean =>
      rig.nodes.length === nodes.length && rig.nodes.every((node, at) => node === nodes[at])
    return this.byFirstNode.get(nodes[0]).find(isSame) ?? this.owner.build((owner) => this.create(nodes, owner))
  }

  private create(nodes: readonly unknown[], owner: Owner): Rig {
    const [first] = nodes
    const rig = new Rig(nodes, owner, this.storage, this.clips)
    this.byFirstNode.add(first, rig)
    owner.onRelease(() => this.byFirstNode.delete(first, rig))
    return rig
  }
}
