import type { World } from 'bitecs'
import type { TransformComponents, TransformOptions } from '../components/types.js'
import type { Entities } from '../ecs/entities.js'
import { contentsOf } from '../ecs/internals.js'
import { TransformError } from '../errors/errors.js'
import type { Notice } from '../errors/notices.js'
import type { EntityPlans } from '../hierarchy/entity-plans.js'
import type { MatrixHandover } from '../hierarchy/handover.js'
import type { UpdateOrder } from '../hierarchy/order.js'
import type { Parenting } from '../hierarchy/parenting.js'
import type { PendingEdits } from '../hierarchy/pending-edits.js'
import type { Tree } from '../hierarchy/tree.js'
import type { Storage } from '../memory/storage.js'
import type { Backend } from '../update/backend.js'
import type { ChangeList } from '../update/change-list.js'
import type { Kernels } from '../update/kernels.js'
import type { Updater } from '../update/update.js'
import type { Features } from './features.js'

export type Settings = Readonly<Required<TransformOptions>>

/** One world's transforms, by owner. A function takes only the `Parts` that it uses. */
export interface TransformState {
  readonly settings: Settings
  readonly components: TransformComponents
  readonly storage: Storage
  readonly backend: Backend
  readonly kernels: Kernels

  readonly entities: Entities
  readonly tree: Tree
  readonly parenting: Parenting
  readonly plans: EntityPlans
  readonly edits: PendingEdits
  readonly handover: MatrixHandover
  readonly order: UpdateOrder
  readonly changes: ChangeList
  readonly updater: Updater
  readonly features: Features
  readonly notices: Notice[]
}

export type Parts<Name extends keyof TransformState> = Pick<TransformState, Name>

// A global symbol, so that the ES module and CommonJS builds find the same state.
const STATE = Symbol.for('bitecs-transforms')
type Holder = { [STATE]?: TransformState } | undefined

export function findState(world: World): TransformState | undefined {
  return (contentsOf(world) as Holder)?.[STATE]
}

export function storeState(world: World, state: TransformState | undefined): void {
  ;(contentsOf(world) as Holder)![STATE] = state
}

export function stateOf(world: World): TransformState {
  const state = findState(world)
  if (state) return state
  throw new TransformError(
    'unregistered',
    'This world has no transforms. Call registerTransforms(world) first, and again after resetWorld.',
  )
}
