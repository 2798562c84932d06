// Ties entities to another engine's objects, in either direction. Each engine supplies a small driver.
import { addComponent, removeComponent, type EntityId, type World } from 'bitecs'
import { Id } from '../components/ids.js'
import { requireTransform } from '../ecs/checks.js'
import { isInWorld } from '../ecs/internals.js'
import { show, TransformError } from '../errors/errors.js'
import { optionError } from '../errors/options.js'
import { findNextBit } from '../memory/bitset.js'
import { matricesOf } from '../memory/storage.js'
import { writeValue } from '../memory/values.js'
import type { MoveLog } from '../update/change-list.js'
import { defineFeature, type Feature } from '../world/features.js'
import type { TransformState } from '../world/state.js'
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

class EngineLinks<Thing> implements Feature {
  private readonly pushed = new Map<EntityId, { thing: Thing; takeover: Takeover }>()
  private readonly pushers = new Map<Thing, EntityId>()
  private readonly pulled = new Map<EntityId, Thing>()
  /** In LocalToWorld's write group, so that the built-in systems leave pulled entities alone. */
  private readonly Pulled = {}
  readonly components = [this.Pulled]
  private readonly moved: MoveLog

  constructor(
    private readonly state: TransformState,
    private readonly driver: Driver<Thing>,
  ) {
    const { world, hooks } = state.entities
    this.moved = state.changes.openLog()
    addToWriteGroup(world, this.Pulled, state.components.LocalToWorld)
    hooks.refuseInheritance(this.Pulled)
  }

  transformLost(eid: EntityId): void {
    this.unlink(eid)
  }

  link(eid: EntityId, thing: Thing, { direction = 'push' }: LinkOptions = {}): void {
    const { state, driver } = this
    requireTransform(state.entities, eid)
    if (direction !== 'push' && direction !== 'pull') throw optionError('direction', `"push" or "pull"`, direction)
    const refuse = (problem: string): TransformError => new TransformError('bad-link', `Entity ${eid}: ${problem}.`)
    if (state.entities.isPrefab(eid)) throw refuse('a prefab cannot be linked. Link its copies')
    const wanted = driver.check(Object(thing) as Thing, direction)
    if (wanted) throw refuse(`link it to ${wanted}, not to ${show(thing)}`)
    const rival = direction === 'push' ? this.pushers.get(thing) : undefined
    if (rival && rival !== eid) throw refuse(`entity ${rival} already drives that object. Unlink it first`)

    this.unlink(eid)
    if (direction === 'pull') {
      this.pulled.set(eid, thing)
      addComponent(state.entities.world, eid, this.Pulled)
    } else {
      this.pushed.set(eid, { thing, takeover: driver.takeOver(thing) })
      this.pushers.set(thing, eid)
      this.moved.add(eid)
    }
  }

  unlink(eid: EntityId): void {
    const { world } = this.state.entities
    if (this.pulled.delete(eid) && isInWorld(world, eid)) removeComponent(world, eid, this.Pulled)
    const link = this.pushed.get(eid)
    if (!link) return
    this.pushed.delete(eid)
    this.pushers.delete(link.thing)
    link.takeover.restore()
  }

  push(): void {
    const matrices = matricesOf(this.state.storage, Id.LocalToWorld)
    for (let eid = 0; (eid = findNextBit(this.moved.bits, eid, this.state.storage.extent.words));) {
      this.pushed.get(eid)?.takeover.push(matrices, eid * 16)
    }
    this.moved.clear()
  }

  pull(): void {
    this.pulled.forEach(this.pullOne)
  }

  private readonly pullOne = (thing: Thing, eid: EntityId): void => {
    writeValue(this.state.storage, Id.LocalToWorld, eid, this.driver.worldMatrix(thing))
    this.state.edits.markChanged(eid)
  }
}

/** Gives the accessor for one engine's links in any world. */
export function defineLinks<Thing>(driver: Driver<Thing>): (world: World) => EngineLinks<Thing> {
  return defineFeature(driver.engine, (state) => new EngineLinks(state, driver))
}

export function copyInto(target: { [index: number]: number }, source: ArrayLike<number>, at = 0): void {
  for (let index = 0; index < 16; index++) target[index] = source[at + index]
}
