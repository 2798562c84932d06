import type { EntityId } from 'bitecs'
import type { Joints } from './joints.js'

/** One place that an entity has among an animator's joints. Its places form a list. */
interface Place {
  readonly joints: Joints
  readonly node: number
  next: Place | undefined
}

/** Finds the animators that pose an entity. */
export class JointIndex {
  /** How many places share their entity with another. Threads would race for those. */
  shared = 0
  private readonly places: (Place | undefined)[]

  constructor(capacity: number) {
    this.places = new Array<undefined>(capacity + 1).fill(undefined)
  }

  add(joints: Joints): void {
    joints.eids.forEach((eid, node) => {
      if (this.places[eid]) this.shared++
      if (eid) this.places[eid] = { joints, node, next: this.places[eid] }
    })
  }

  delete(joints: Joints): void {
    for (const eid of joints.eids) this.unlink(eid, joints)
  }

  reroute(eid: EntityId): void {
    for (let place = this.places[eid]; place; place = place.next) place.joints.reroute()
  }

  /** Takes a removed entity out of every animator. */
  forget(eid: EntityId): void {
    for (let place = this.places[eid]; place; place = this.places[eid]) {
      place.joints.eids[place.node] = 0
      place.joints.reroute()
      this.unlink(eid, place.joints)
    }
  }

  private unlink(eid: EntityId, joints: Joints): void {
    let before: Place | undefined
    let place = this.places[eid]
    for (; place && place.joints !== joints; place = place.next) before = place
    if (!place) return
    if (before) before.next = place.next
    else this.places[eid] = place.next
    if (this.places[eid]) this.shared--
  }
}
