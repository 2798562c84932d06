// What each change to an entity means for the next update.
import type { EntityId } from 'bitecs'
import { BOOKKEEPING_MASK, has } from '../components/catalog.js'
import { Id } from '../components/ids.js'
import { hasEulerAngles } from '../components/rules.js'
import type { EntityListener } from '../ecs/entities.js'
import type { EditingParts } from '../hierarchy/edits.js'
import { reviewBookkeeping } from '../hierarchy/reconcile.js'
import { acceptValue, resetValue } from '../memory/values.js'
import type { Parts } from './state.js'

type MembershipParts = EditingParts & Parts<'handover'>

function componentChanged(parts: MembershipParts, eid: EntityId, id: Id, isPresent: boolean): void {
  const { storage, edits, parenting, features } = parts
  if (isPresent) resetValue(storage, id, eid)
  if (has(BOOKKEEPING_MASK, id)) return reviewBookkeeping(parts, eid, id)
  if (isPresent) {
    edits.markChanged(eid)
    // Otherwise, the quaternion's earlier value would be reported as a write that the angles overrule.
    if (hasEulerAngles(parts.entities.mask[eid])) {
      acceptValue(storage, Id.Rotation, eid)
      acceptValue(storage, Id.PostRotation, eid)
    }
  }
  if (id === Id.LocalToWorld) {
    parenting.reviewChildren(eid)
    if (!isPresent) {
      parts.handover.forget(eid)
      features.notify('transformLost', eid)
    }
  }
  edits.requestPlan(eid)
  features.notify('componentsChanged', eid)
  if (id === Id.Parent) parenting.parentComponentChanged(eid, isPresent)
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
    componentChanged: (eid, id, isPresent) => componentChanged(parts, eid, id, isPresent),
    prefabChanged(eid): void {
      parts.edits.requestReorder(eid)
      parts.parenting.reviewChildren(eid)
      parts.features.notify('prefabChanged', eid)
    },
    removing: (eid) => parts.features.notify('removing', eid),
    removed: (eid) => entityRemoved(parts, eid),
  }
}
