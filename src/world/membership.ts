// What each change to an entity means for the next update.
import type { EntityId } from 'bitecs'
import { BOOKKEEPING_MASK, has } from '../components/catalog.js'
import { Id } from '../components/ids.js'
import type { EntityListener } from '../ecs/entities.js'
import type { EditingParts } from '../hierarchy/edits.js'
import { reviewBookkeeping } from '../hierarchy/reconcile.js'
import { acceptValue, resetValue } from '../memory/values.js'
import type { Parts } from './state.js'

type MembershipParts = EditingParts & Parts<'handover' | 'features'>

function componentAdded(parts: MembershipParts, eid: EntityId, id: Id): void {
  const { edits, parenting } = parts
  resetValue(parts.storage, id, eid)
  if (has(BOOKKEEPING_MASK, id)) return reviewBookkeeping(parts, eid, id)
  // What a quaternion holds when it first meets its Euler angles is no write that they undo.
  if (parts.entities.mask[eid] >> Id.RotationEulerXYZ) {
    acceptValue(parts.storage, Id.Rotation, eid)
    acceptValue(parts.storage, Id.PostRotation, eid)
  }
  edits.requestPlan(eid)
  edits.markChanged(eid)
  parts.features.notify('componentsChanged', eid)
  if (id === Id.Parent) parenting.parentComponentChanged(eid, true)
  if (id === Id.LocalToWorld) parenting.reviewChildren(eid)
}

function componentRemoved(parts: MembershipParts, eid: EntityId, id: Id): void {
  const { edits, parenting } = parts
  if (has(BOOKKEEPING_MASK, id)) return reviewBookkeeping(parts, eid, id)
  if (id === Id.LocalToWorld) {
    parts.handover.forget(eid)
    parenting.reviewChildren(eid)
    parts.features.notify('transformLost', eid)
  }
  edits.requestPlan(eid)
  parts.features.notify('componentsChanged', eid)
  if (id === Id.Parent) parenting.parentComponentChanged(eid, false)
}

function entityRemoved({ entities, edits, parenting, handover, features }: MembershipParts, eid: EntityId): void {
  // First, which spares the steps below from saving a matrix that is about to go.
  handover.forget(eid)
  parenting.remove(eid)
  if (entities.mask[eid]) edits.requestPlan(eid)
  if (entities.has(eid, Id.LocalToWorld)) features.notify('transformLost', eid)
  features.notify('removed', eid)
}

export function createEntityListener(parts: MembershipParts): EntityListener {
  return {
    componentAdded: (eid, id) => componentAdded(parts, eid, id),
    componentRemoved: (eid, id) => componentRemoved(parts, eid, id),
    prefabChanged(eid): void {
      parts.edits.requestPlacing(eid)
      parts.parenting.reviewChildren(eid)
      parts.features.notify('prefabChanged', eid)
    },
    removing: (eid) => parts.features.notify('removing', eid),
    removed: (eid) => entityRemoved(parts, eid),
  }
}
