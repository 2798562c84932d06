import type { EntityId } from 'bitecs'
import type { Clones } from '../../hierarchy/clone.js'
import { clearBit, createBitset, hasBit, setBit, type Bitset } from '../../memory/bitset.js'
import { EntityList } from '../../memory/entity-list.js'
import type { Owner } from '../../memory/owner.js'
import { startKernel } from '../../update/kernels.js'
import { arenaOf, defineFeature, type Feature, type FeatureParts } from '../../world/features.js'
import type { Parts } from '../../world/state.js'
import { BINARY } from './kernel.generated.js'
import { createCullingTwin, type CullingKernel } from './twin.js'
import { Volume } from './volume.js'

/** Nothing culls an entity with this radius. */
const UNBOUNDED = Infinity

/** One world's bounding spheres, and the test of a list of entities against a volume. */
export class Bounds implements Feature {
  /** By entity: a centre and a radius in its own space. */
  readonly spheres: Float32Array
  /** The entities with bounds, prefabs aside. */
  readonly live: EntityList
  readonly volume: Volume
  /** The result of `select` and `selectMore`. */
  readonly selected: Int32Array
  selectedCount = 0
  private readonly rejected: Int32Array
  private rejectedCount = 0
  private readonly hasBounds: Bitset
  /** Prefabs count too, so that taking their tag off needs no room. */
  private boundedCount = 0
  private readonly kernel: CullingKernel

  constructor(
    private readonly parts: FeatureParts & Parts<'entities'>,
    tables: Owner,
  ) {
    const { arena } = tables
    const { ids } = parts.storage.layout
    const block = tables.floats(6 * ids, 'bounding spheres')
    this.spheres = block.subarray(0, 4 * ids)
    this.selected = new Int32Array(arena.buffer, block.byteOffset + 16 * ids, ids)
    this.rejected = new Int32Array(arena.buffer, block.byteOffset + 20 * ids, ids)
    this.live = new EntityList(arena.root, 'bounding spheres')
    this.volume = new Volume(tables)
    this.hasBounds = createBitset(ids)
    this.kernel = startKernel(parts, BINARY, () => createCullingTwin(parts.storage))
  }

  set(eid: EntityId, center: ArrayLike<number>, radius: number): void {
    if (!hasBit(this.hasBounds, eid)) {
      this.live.reserve(this.boundedCount + 1)
      this.boundedCount++
      setBit(this.hasBounds, eid)
      this.prefabChanged(eid)
    }
    for (let axis = 0; axis < 3; axis++) this.spheres[4 * eid + axis] = center[axis]
    this.spheres[4 * eid + 3] = radius
  }

  delete(eid: EntityId): void {
    if (!hasBit(this.hasBounds, eid)) return
    clearBit(this.hasBounds, eid)
    this.live.delete(eid)
    this.live.reserve(--this.boundedCount)
    this.spheres[4 * eid + 3] = UNBOUNDED
  }

  /** Selects those of the list that touch `volume`. */
  select(list: EntityList): void {
    this.selectedCount = 0
    this.cull(list.address, list.length)
  }

  /** Adds those that were left out, and touch `volume` as it is now. */
  selectMore(): void {
    this.cull(this.rejected.byteOffset, this.rejectedCount)
  }

  transformLost(eid: EntityId): void {
    this.delete(eid)
  }

  prefabChanged(eid: EntityId): void {
    if (this.parts.entities.isPrefab(eid)) this.live.delete(eid)
    else if (hasBit(this.hasBounds, eid)) this.live.add(eid)
  }

  cloned(clones: Clones): void {
    const { spheres } = this
    for (const [source, clone] of clones) {
      if (hasBit(this.hasBounds, source)) this.set(clone, spheres.subarray(4 * source), spheres[4 * source + 3])
      else spheres[4 * clone + 3] = UNBOUNDED
    }
  }

  private cull(list: number, count: number): void {
    const { spheres, volume, selected, rejected } = this
    const inside = selected.byteOffset + 4 * this.selectedCount
    const found = this.kernel.cull(
      list,
      count,
      spheres.byteOffset,
      volume.planes.byteOffset,
      volume.groups,
      inside,
      rejected.byteOffset,
    )
    this.selectedCount += found
    this.rejectedCount = count - found
  }
}

export const boundsOf = defineFeature('bounds', (state) =>
  arenaOf(state).tables.build((tables) => new Bounds(state, tables)),
)
