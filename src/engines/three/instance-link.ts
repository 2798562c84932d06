import type { EntityId } from 'bitecs'
import { Id } from '../../components/ids.js'
import type { LiveQuery } from '../../ecs/live-query.js'
import { warn } from '../../errors/errors.js'
import { matricesOf } from '../../memory/storage.js'
import type { Parts } from '../../world/state.js'
import { InstanceBuffer, type ThreeInstancedMesh } from './instance-buffer.js'
import { InstanceLooks } from './instance-looks.js'

/** One place where an entity is drawn. An entity's places form a list. */
export interface Place {
  readonly link: InstanceLink
  instance: number
  next: Place | undefined
}

/** The instances of one mesh. */
export class InstanceLink {
  /** By instance; 0 where the entity is gone. */
  readonly eids: EntityId[] = []
  readonly buffer: InstanceBuffer
  private readonly looks: InstanceLooks
  private readonly ownCount: number
  /** Entities that match the query, but for which the mesh has no room. */
  private readonly waiting = new Set<EntityId>()
  private hasWarned = false

  constructor(
    private readonly parts: Parts<'settings' | 'storage'>,
    /** By entity, shared with the other meshes. */
    private readonly places: (Place | undefined)[],
    readonly mesh: ThreeInstancedMesh,
    private readonly query?: LiveQuery,
  ) {
    this.buffer = new InstanceBuffer(mesh)
    this.looks = new InstanceLooks(mesh)
    this.ownCount = mesh.count
    mesh.count = 0
  }

  add(eid: EntityId): void {
    const instance = this.eids.push(eid) - 1
    this.places[eid] = { link: this, instance, next: this.places[eid] }
    this.mesh.count = instance + 1
    if (this.query) this.looks.occupy(instance)
    this.buffer.write(instance, matricesOf(this.parts.storage, Id.LocalToWorld), eid * 16)
  }

  /** A listed entity's instance collapses, so that the others keep their numbers. A query's gap is filled by the last. */
  remove(eid: EntityId): void {
    const place = this.unlist(eid)
    if (!place) return
    const { eids } = this
    eids[place.instance] = 0
    if (!this.query) return this.buffer.collapse(place.instance)
    const last = eids.pop()!
    this.mesh.count = eids.length
    if (last) {
      eids[place.instance] = last
      this.placeOf(last)!.instance = place.instance
      this.buffer.move(eids.length, place.instance)
      this.looks.move(eids.length, place.instance)
    }
    this.looks.vacate(eids.length)
  }

  followQuery(): void {
    const { query, waiting } = this
    if (!query || query.candidates.size + waiting.size === 0) return
    for (const eid of query.candidates) {
      if (!query.matches(eid)) this.remove(eid)
      else if (!this.placeOf(eid)) waiting.add(eid)
    }
    query.candidates.clear()
    const room = this.mesh.instanceMatrix.array.length / 16
    for (const eid of waiting) {
      if (this.eids.length === room) return this.warnOfOverflow(room, eid)
      waiting.delete(eid)
      if (query.matches(eid)) this.add(eid)
    }
  }

  giveBack(): void {
    this.query?.stop()
    for (const eid of this.eids) this.unlist(eid)
    this.mesh.count = this.ownCount
    this.looks.makeRoom(this.ownCount)
    this.buffer.upload()
    this.buffer.resetBounds()
  }

  private placeOf(eid: EntityId): Place | undefined {
    let place = this.places[eid]
    while (place && place.link !== this) place = place.next
    return place
  }

  private unlist(eid: EntityId): Place | undefined {
    this.waiting.delete(eid)
    let before: Place | undefined
    let place = this.places[eid]
    for (; place && place.link !== this; place = place.next) before = place
    if (place && before) before.next = place.next
    else if (place) this.places[eid] = place.next
    return place
  }

  private warnOfOverflow(room: number, eid: EntityId): void {
    if (this.hasWarned) return
    this.hasWarned = true
    const problem = `Entity ${eid} is not drawn, because its InstancedMesh has room for ${room} instances`
    warn(this.parts.settings, 'instances-full', `${problem}. Make one with a higher count.`, [eid])
  }
}
