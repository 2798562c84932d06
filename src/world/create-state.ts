import type { World } from 'bitecs'
import { IDS } from '../components/catalog.js'
import { Entities } from '../ecs/entities.js'
import { createStores } from '../ecs/stores.js'
import type { Notice } from '../errors/notices.js'
import { EntityPlans } from '../hierarchy/entity-plans.js'
import { MatrixHandover } from '../hierarchy/handover.js'
import { UpdateOrder } from '../hierarchy/order.js'
import { Parenting } from '../hierarchy/parenting.js'
import { PendingEdits } from '../hierarchy/pending-edits.js'
import { Tree } from '../hierarchy/tree.js'
import { ChangeList } from '../update/change-list.js'
import { startBackend } from '../update/start-backend.js'
import { Updater } from '../update/update.js'
import { createMatrixAccess, observeAccess } from './accessors.js'
import { Features } from './features.js'
import { createEntityListener } from './membership.js'
import type { Settings, TransformState } from './state.js'

/** Builds the parts in order of need. The few that call back into later ones are handed the state as it fills. */
export function createState(world: World, settings: Settings): TransformState {
  const { storage, backend, kernels } = startBackend(settings)
  const state = { settings, storage, backend, kernels, features: new Features(), notices: [] as Notice[] } as {
    -readonly [Name in keyof TransformState]: TransformState[Name]
  }
  state.components = createStores(storage, settings.capacity, createMatrixAccess(state))
  state.entities = new Entities(world, settings.capacity, Object.values(state.components), createEntityListener(state))
  state.tree = new Tree(state.entities, storage)
  state.plans = new EntityPlans(state.entities, storage)
  state.handover = new MatrixHandover(storage, state.plans)
  state.edits = new PendingEdits(storage, state.handover)
  state.parenting = new Parenting(state)
  state.order = new UpdateOrder(storage, state.tree, state.edits)
  state.changes = new ChangeList(storage)
  state.updater = new Updater(state)
  for (const id of IDS) observeAccess(state, id)
  return state
}
