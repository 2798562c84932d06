import type { EntityId } from 'bitecs'
import { Group } from 'three'
import { NodeFinder } from '../../../features/animation/node-finder.js'
import type { Bounds } from '../../../features/culling/bounds.js'
import { EntityList } from '../../../memory/entity-list.js'
import type { Owner } from '../../../memory/owner.js'
import { Batch, type Shading } from './batch.js'
import type { Member } from './member.js'
import type { ModelLayout } from './model.js'
import { Records } from './records.js'
import type { CrowdRegistry } from './registry.js'

/** One model's members, and the objects that draw them. */
export class CrowdState {
  readonly object = new Group()
  readonly finder: NodeFinder
  readonly members = new Map<EntityId, Member>()
  /** The members that are no prefabs. */
  readonly live: EntityList
  readonly records: Records
  private readonly batches: Batch[]

  constructor(
    private readonly registry: CrowdRegistry,
    readonly owner: Owner,
    readonly layout: ModelLayout,
    shading: Shading,
    /** The prefab that members are cloned from. */
    readonly template: EntityId,
  ) {
    this.finder = new NodeFinder(layout.nodes)
    this.live = new EntityList(owner, 'a crowd')
    this.records = new Records(registry, owner, layout)
    this.batches = layout.parts.map((part) => new Batch({ part, layout, records: this.records.texture }, shading))
    for (const { plain, mirrored } of this.batches) this.object.add(plain, mirrored)
  }

  get castsShadows(): boolean {
    const { children } = this.object
    for (let index = 0; index < children.length; index++) if (children[index].castShadow) return true
    return false
  }

  /** Sets how many members there is room for, prefabs included, so that neither a frame nor a tag can run out. */
  reserve(members: number): void {
    this.records.reserve(members)
    this.live.reserve(members)
  }

  /** Poses the selected members, of which the first `inView` are drawn and the rest only cast shadows. */
  draw({ selected, selectedCount }: Bounds, inView: number): void {
    const { records, batches, registry } = this
    records.sides.fill(0)
    for (let index = 0; index < selectedCount; index++) records.write(registry.memberOf[selected[index]]!, index)
    if (selectedCount > 0) records.upload(selectedCount)
    for (let part = 0; part < batches.length; part++) batches[part].show(inView, selectedCount, records.sides[part])
  }

  /** The members' entities stay, as plain ones. */
  dispose(): void {
    this.owner.release()
    this.object.removeFromParent().clear()
    for (const batch of this.batches) batch.dispose()
    for (const { morphs } of this.layout.parts) morphs?.texture.dispose()
    this.records.texture.dispose()
  }
}
