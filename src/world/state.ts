import type { EntityId, World } from 'bitecs'
import { contentsOf } from '../ecs/internals.js'
import type { Bitset } from '../memory/bitset.js'
import { TransformError } from '../errors/errors.js'
import { PlanTable } from '../components/plan.js'
import type { Storage } from '../memory/storage.js'
import type { TransformComponents, TransformOptions } from '../components/types.js'
import { WriteGroupTable } from '../components/write-group-table.js'

/** The loops that compute values, which threads can share. Ranges of entities are in bitset words, 32 ids each. */
export interface Loops {
  /** Takes in the marks, compares the components in `watched` with their shadows, and runs `stages` where dirty. */
  runStages(fromWord: number, toWord: number, stages: number, watched: number): void
  /** Runs the LocalToParent stage over slots of the update order, in which `moved` numbers the Moved bitset. */
  propagate(fromSlot: number, toSlot: number, moved: number): void
}

export interface Backend extends Loops {
  /** Fills the Rewritten set, and returns non-zero if it found any. */
  findRewrittenParents(fromWord: number, toWord: number, onlyMarked: number): number
}

export type Settings = Readonly<Required<TransformOptions>>

/** Everything that one world's transforms consist of. Arrays and bitsets are indexed by entity id. */
export class TransformState {
  readonly byId: readonly object[]
  readonly groups: WriteGroupTable
  readonly plans = new PlanTable()

  /** The built-in components that each entity has. Always 0 for a prefab, which bitECS hides from observers. */
  readonly mask: Int32Array
  readonly planOf: Int32Array
  /** Bitset words in use: every loop ends here, not at the capacity. */
  words = 0
  /** The stages that any entity has ever needed, and the components that were ever watched. */
  stagesInUse = 0
  watchedInUse = 0

  readonly firstChild: Int32Array
  readonly nextSibling: Int32Array
  /** The first child's entry names the last child. */
  readonly previousSibling: Int32Array
  /** Parents without LocalToWorld, whose removal no observer would report, with the life they were in. */
  readonly bareParents = new Map<EntityId, object | undefined>()
  /** Entities that gained Parent, in that order, whose value is yet to be read. */
  readonly newChildren: EntityId[] = []

  /** Each entity's place in the update order. */
  readonly slotOf: Int32Array
  orderLength = 1
  orderHoles = 0
  /** Counts the times that the order was laid out afresh. */
  orderEpoch = 0
  /** Working space for walks over the hierarchy. */
  readonly stack: Int32Array
  /** One bit per 32 slots of the order that are waiting to be propagated. */
  readonly queue: Bitset

  /** Needs a new plan. */
  readonly touched: Bitset
  anyTouched = false
  /** Has another parent than the update order was built for. */
  readonly relinked: Bitset
  /** Is waiting for a slot in the update order. */
  readonly unplaced: Bitset
  /** Its Child or PreviousParent may be wrong, or it may be an orphan. */
  readonly unreconciled: Bitset
  anyUnreconciled = false
  /** Had its LocalToWorld at the last update. */
  readonly known: Bitset
  /** Its last LocalToWorld is in `backups`, in the order of `backupOwners`. */
  readonly backedUp: Bitset
  readonly backupOwners: EntityId[] = []
  backups: Float32Array = new Float32Array(0)

  /** Its LocalToWorld changed in the current update. */
  readonly changed: Bitset
  readonly changedList: EntityId[] = []
  anyChanged = false
  changedListIsStale = false
  /** Sets that gather moved entities until their owners clear them. */
  readonly moveLogs: Bitset[] = []
  /** Nothing was marked since the last whole update. */
  settled = true
  updating = false
  /** The roots were written by a system called alone, so a lone `localToParentSystem` belongs to the same update. */
  awaitsPropagation = false

  /** State of the other entry points, by name. */
  readonly extensions = new Map<string, unknown>()
  /** Run before links are read, to bring Parent up to date from elsewhere: for one entity, or for all with 0. */
  readonly parentSources = new Set<(eid: EntityId) => void>()
  readonly cloneListeners: ((clones: ReadonlyMap<EntityId, EntityId>) => void)[] = []
  /** Components that `cloneHierarchy` leaves out. */
  readonly uncloned = new Set<object>()
  /** Run when the world's transforms are released. */
  readonly cleanups = new Set<() => void>()

  constructor(
    readonly world: World,
    readonly settings: Settings,
    readonly storage: Storage,
    readonly components: TransformComponents,
    readonly backend: Backend,
    /** Present on the SIMD backend. */
    readonly memory: object | undefined,
  ) {
    const numbers = (): Int32Array => new Int32Array(storage.layout.ids)
    const bitset = (): Bitset => createBitset(this)
    this.byId = Object.values(components) as object[]
    this.groups = new WriteGroupTable(world, this.byId)
    this.mask = numbers()
    this.planOf = numbers()
    this.firstChild = numbers()
    this.nextSibling = numbers()
    this.previousSibling = numbers()
    this.slotOf = numbers()
    this.stack = numbers()
    this.queue = bitset()
    this.touched = bitset()
    this.relinked = bitset()
    this.unplaced = bitset()
    this.unreconciled = bitset()
    this.known = bitset()
    this.backedUp = bitset()
    this.changed = bitset()
  }
}

export function createBitset(state: TransformState): Bitset {
  return new Int32Array(state.storage.layout.ids / 32)
}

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

/** A feature's own state for this world, made on first use. */
export function extensionOf<Extension>(
  state: TransformState,
  name: string,
  create: (state: TransformState) => Extension,
): Extension {
  if (!state.extensions.has(name)) state.extensions.set(name, create(state))
  return state.extensions.get(name) as Extension
}
