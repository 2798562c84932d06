// Ties entities to another engine's objects, in either direction. Each engine supplies a small driver.
import { addComponent, hasComponent, observe, onRemove, removeComponent, type EntityId, type World } from 'bitecs'
import { setBit, takeNext, type Bitset } from '../memory/bitset.js'
import { requireTransform } from '../ecs/entities.js'
import { show, TransformError } from '../errors/errors.js'
import { Id } from '../components/ids.js'
import { mark } from '../hierarchy/pending-edits.js'
import { isPrefab } from '../ecs/prefabs.js'
import { extensionOf, stateOf, type TransformState } from '../world/state.js'
import { matricesOf } from '../memory/storage.js'
import { writeValue } from '../memory/values.js'
import { openMoveLog } from '../update/changes.js'
import { optionError } from '../world/settings.js'
import { addToWriteGroup } from '../world/write-groups.js'

/** Options of `linkThree`, `linkBabylon` and `linkPlayCanvas`. */
export interface LinkOptions {
  /** With `'push'` (the default) the entity drives the object, and with `'pull'` the object drives the entity. */
  direction?: 'push' | 'pull'
}

/** An object whose world matrix the engine no longer computes. */
export interface Takeover {
  push(matrices: Float32Array, at: number): void
  restore(): void
}

export interface Driver<Thing> {
  readonly engine: string
  /** What the object must be for that direction, if it is not. */
  check(thing: Thing, direction: 'push' | 'pull'): string | undefined
  takeOver(thing: Thing): Takeover
  worldMatrix(thing: Thing): ArrayLike<number>
}

class EngineLinks<Thing> {
  private readonly pushed = new Map<EntityId, { thing: Thing; takeover: Takeover }>()
  private readonly pushers = new Map<Thing, EntityId>()
  private readonly pulled = new Map<EntityId, Thing>()
  /** In LocalToWorld's write group, so that the built-in systems leave pulled entities alone. */
  private readonly Pulled = {}
  private readonly moved: Bitset

  constructor(
    private readonly state: TransformState,
    private readonly driver: Driver<Thing>,
  ) {
    const { world, components } = state
    this.moved = openMoveLog(state)
    addToWriteGroup(world, this.Pulled, components.LocalToWorld)
    state.uncloned.add(this.Pulled)
    state.cleanups.add(observe(world, onRemove(components.LocalToWorld), (eid) => this.unlink(eid)))
  }

  link(eid: EntityId, thing: Thing, { direction = 'push' }: LinkOptions = {}): void {
    const { state, driver } = this
    requireTransform(state, eid)
    if (direction !== 'push' && direction !== 'pull') throw optionError('direction', `"push" or "pull"`, direction)
    const refuse = (problem: string): TransformError => new TransformError('bad-link', `Entity ${eid}: ${problem}.`)
    if (isPrefab(state, eid)) throw refuse('a prefab cannot be linked. Link its copies')
    const wanted = driver.check(Object(thing) as Thing, direction)
    if (wanted) throw refuse(`link it to ${wanted}, not to ${show(thing)}`)
    const rival = direction === 'push' ? this.pushers.get(thing) : undefined
    if (rival && rival !== eid) throw refuse(`entity ${rival} already drives that object. Unlink it first`)

    this.unlink(eid)
    if (direction === 'pull') {
      this.pulled.set(eid, thing)
      addComponent(state.world, eid, this.Pulled)
    } else {
      this.pushed.set(eid, { thing, takeover: driver.takeOver(thing) })
      this.pushers.set(thing, eid)
      setBit(this.moved, eid)
    }
  }

  unlink(eid: EntityId): void {
    const { world } = this.state
    if (this.pulled.delete(eid) && hasComponent(world, eid, this.Pulled)) removeComponent(world, eid, this.Pulled)
    const link = this.pushed.get(eid)
    if (!link) return
    this.pushed.delete(eid)
    this.pushers.delete(link.thing)
    link.takeover.restore()
  }

  push(): void {
    const matrices = matricesOf(this.state.storage, Id.LocalToWorld)
    for (let eid = 0; (eid = takeNext(this.moved, eid, this.state.words));) {
      this.pushed.get(eid)?.takeover.push(matrices, eid * 16)
    }
  }

  pull(): void {
    this.pulled.forEach(this.pullOne)
  }

  private readonly pullOne = (thing: Thing, eid: EntityId): void => {
    writeValue(this.state.storage, Id.LocalToWorld, eid, this.driver.worldMatrix(thing))
    mark(this.state, eid)
  }
}

/** Gives the accessor for one engine's links in any world. */
export function defineLinks<Thing>(driver: Driver<Thing>): (world: World) => EngineLinks<Thing> {
  const create = (state: TransformState): EngineLinks<Thing> => new EngineLinks(state, driver)
  return (world) => extensionOf(stateOf(world), driver.engine, create)
}

export function copyInto(target: { [index: number]: number }, source: ArrayLike<number>, at = 0): void {
  for (let index = 0; index < 16; index++) target[index] = source[at + index]
}
