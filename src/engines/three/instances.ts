import type { EntityId, World } from 'bitecs'
import { Id } from '../../components/ids.js'
import { requireTransform } from '../../ecs/checks.js'
import { TransformError } from '../../errors/errors.js'
import { hasBit, type Bitset } from '../../memory/bitset.js'
import { matricesOf } from '../../memory/storage.js'
import { copyMatrix } from '../../memory/values.js'
import { defineFeature } from '../../world/features.js'
import { stateOf } from '../../world/state.js'

/** The parts of a three.js `InstancedMesh` that this package uses. */
export interface ThreeInstancedMesh {
  count: number
  frustumCulled: boolean
  readonly instanceMatrix: {
    array: ArrayLike<number>
    needsUpdate: boolean
    readonly updateRanges: { start: number; count: number }[]
  }
}

class InstanceLink {
  /** By instance; 0 once the entity is gone. */
  private readonly eids: Int32Array
  private readonly instanceOf = new Map<EntityId, number>()
  private readonly ownArray: Float32Array
  private readonly ownSettings: Pick<ThreeInstancedMesh, 'count' | 'frustumCulled'>
  private readonly range = { start: 0, count: 0 }
  private isFresh = true

  constructor(
    readonly mesh: ThreeInstancedMesh,
    entities: readonly EntityId[],
    private readonly matrices: Float32Array,
  ) {
    this.eids = Int32Array.from(entities)
    entities.forEach((eid, instance) => this.instanceOf.set(eid, instance))
    this.ownArray = mesh.instanceMatrix.array as Float32Array
    this.ownSettings = { count: mesh.count, frustumCulled: mesh.frustumCulled }
    // three.js works the bounds out once, and would cull instances that have since left them.
    Object.assign(mesh, { count: entities.length, frustumCulled: false })
    // The view has the length of the mesh's own array, because three.js cannot resize a GPU buffer.
    const view = matrices.subarray(entities[0] * 16).subarray(0, this.ownArray.length)
    const isOneRun = entities.length > 0 && entities.every((eid, instance) => eid === entities[0] + instance)
    if (isOneRun && view.length === this.ownArray.length) mesh.instanceMatrix.array = view
  }

  push(moved: Bitset): void {
    const { eids, isFresh, ownArray } = this
    const copies = this.mesh.instanceMatrix.array === ownArray
    let first = -1
    let last = -1
    for (let instance = 0; instance < eids.length; instance++) {
      const eid = eids[instance]
      if (!eid || !(isFresh || hasBit(moved, eid))) continue
      if (copies) copyMatrix(this.matrices, eid * 16, ownArray, instance * 16)
      if (first < 0) first = instance
      last = instance
    }
    this.isFresh = false
    if (first >= 0) this.upload(first, last)
  }

  /** Collapses the entity's instance, which would otherwise show the id's next owner. */
  drop(eid: EntityId): void {
    const instance = this.instanceOf.get(eid)
    if (instance === undefined) return
    this.instanceOf.delete(eid)
    this.stopSharing()
    this.eids[instance] = 0
    this.ownArray.fill(0, instance * 16, instance * 16 + 15)
    this.upload(instance, instance)
  }

  restore(): void {
    this.stopSharing()
    Object.assign(this.mesh, this.ownSettings)
    this.upload(0, this.ownArray.length / 16 - 1)
  }

  private stopSharing(): void {
    const attribute = this.mesh.instanceMatrix
    if (attribute.array !== this.ownArray)
      this.ownArray.set((attribute.array as Float32Array).subarray(0, this.eids.length * 16))
    attribute.array = this.ownArray
  }

  private upload(first: number, last: number): void {
    const { range } = this
    const attribute = this.mesh.instanceMatrix
    // The renderer empties the list when it uploads. Until then, the one range grows.
    const isPending = attribute.updateRanges.includes(range)
    const end = Math.max((last + 1) * 16, isPending ? range.start + range.count : 0)
    range.start = Math.min(first * 16, isPending ? range.start : end)
    range.count = end - range.start
    if (!isPending) attribute.updateRanges.push(range)
    attribute.needsUpdate = true
  }
}

const instancingOf = defineFeature('three.js instances', ({ changes }) => {
  const links: InstanceLink[] = []
  return {
    links,
    moved: changes.openLog(),
    transformLost: (eid: EntityId) => links.forEach((link) => link.drop(eid)),
    released: () => links.forEach((link) => link.restore()),
  }
})

/**
 * Makes `pushToThreeSystem` draw one instance per entity, in place of any earlier set. If the ids are consecutive and
 * rising, the mesh reads `LocalToWorld` with no copy. Keep the mesh itself at the origin. A removed entity is hidden.
 */
export function linkInstancedMesh(world: World, mesh: ThreeInstancedMesh, entities: Iterable<EntityId>): void {
  const state = stateOf(world)
  const eids = [...entities]
  const seen = new Set<EntityId>()
  for (const eid of eids) {
    requireTransform(state.entities, eid)
    if (seen.has(eid)) throw new TransformError('bad-link', `Entity ${eid} is listed twice. List each entity once.`)
    seen.add(eid)
  }
  const room = ((mesh as Partial<ThreeInstancedMesh> | undefined)?.instanceMatrix?.array.length ?? -16) / 16
  if (eids.length > room) {
    const problem = room < 0 ? 'That is no InstancedMesh' : `The InstancedMesh has room for ${room} instances`
    throw new TransformError('bad-link', `${problem}. Make one with a count of at least ${eids.length}.`)
  }
  unlinkInstancedMesh(world, mesh)
  const { links } = instancingOf(world)
  links.push(new InstanceLink(mesh, eids, matricesOf(state.storage, Id.LocalToWorld)))
}

/** Gives the mesh back its own array, holding the last matrices, and its own count and culling. */
export function unlinkInstancedMesh(world: World, mesh: ThreeInstancedMesh): void {
  const { links } = instancingOf(world)
  const index = links.findIndex((link) => link.mesh === mesh)
  if (index >= 0) links.splice(index, 1)[0].restore()
}

export function pushInstances(world: World): void {
  const { links, moved } = instancingOf(world)
  for (let index = 0; index < links.length; index++) links[index].push(moved.bits)
  moved.clear()
}
