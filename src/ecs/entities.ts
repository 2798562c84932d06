import { addComponent, Prefab, removeComponent, type EntityId, type World } from 'bitecs'
import { has, IDS } from '../components/catalog.js'
import type { Id } from '../components/ids.js'
import { createBitset, flipBit, hasBit, type Bitset } from '../memory/bitset.js'
import { capacityError } from './checks.js'
import { WorldHooks, type RemovalListener } from './hooks.js'
import { contextOf, isInWorld } from './internals.js'
import { finishChange } from './queries.js'

/** A queue that one large edit has grown past this is dropped afterwards, to give the memory back. */
const KEPT_QUEUE_LENGTH = 16_384

/** The rest of the package's reaction to a change in an entity. It never runs code of the user's. */
export interface EntityListener extends RemovalListener {
  componentChanged(eid: EntityId, id: Id, isPresent: boolean): void
  prefabChanged(eid: EntityId): void
}

/**
 * Which entities exist and which built-in components they have, mirrored here because kernels cannot ask bitECS.
 * A helper edits this mirror first, and tells bitECS with `announce` once it is done. Observers therefore see only
 * whole edits, and cannot disturb one by calling another helper or by throwing.
 */
export class Entities {
  readonly hooks: WorldHooks
  /** By entity: one bit per component. */
  readonly mask: Int32Array
  /** By entity: how often its id has been freed, which tells a recycled id from the old one. */
  readonly generation: Uint32Array
  /** The bitset words that hold a prefab. */
  readonly prefabWords = new Set<number>()
  readonly #prefabs: Bitset
  /** Entity, generation and component for each change, flat so that an edit allocates nothing. */
  readonly #unannounced: number[] = []
  /** How many components bitECS had registered when their records were last checked. */
  #checkedCount: number
  /** How much of `unannounced` is in use. */
  #queued = 0
  /** How much of it an outer `announce` is working through, which an observer's own call must leave alone. */
  #claimed = 0

  constructor(
    readonly world: World,
    readonly capacity: number,
    /** The component objects, by id. */
    readonly stores: readonly object[],
    private readonly listener: EntityListener,
  ) {
    this.mask = new Int32Array(capacity + 1)
    this.generation = new Uint32Array(capacity + 1)
    this.#prefabs = createBitset(capacity + 1)
    this.hooks = new WorldHooks(world, {
      removing: (eid) => this.fits(eid) && listener.removing(eid),
      removed: (eid) => this.fits(eid) && this.#forget(eid),
    })
    for (const id of IDS) this.hooks.watch(stores[id], (eid, isPresent) => this.#mirror(eid, id, isPresent))
    this.hooks.watch(Prefab, (eid, isPresent) => this.#setPrefab(eid, isPresent))
    this.#checkedCount = contextOf(world).componentCount
    for (const [eid, list] of contextOf(world).entityComponents) this.#setPrefab(eid, list.has(Prefab))
  }

  fits(eid: EntityId): boolean {
    return eid > 0 && eid <= this.capacity
  }

  isLive(eid: EntityId): boolean {
    return this.fits(eid) && (this.mask[eid] > 0 || isInWorld(this.world, eid))
  }

  isPrefab(eid: EntityId): boolean {
    return hasBit(this.#prefabs, eid)
  }

  has(eid: EntityId, id: Id): boolean {
    return has(this.mask[eid], id)
  }

  /** Whether bitECS's `registerComponent` has replaced one of our records, and so its hooks, since the last call. */
  hasLostRecord(): boolean {
    const { componentCount, componentMap } = contextOf(this.world)
    const checked = this.#checkedCount
    this.#checkedCount = componentCount
    if (componentCount > checked)
      for (const store of this.stores) if (componentMap.get(store)!.id >= checked) return true
    return false
  }

  /** Adds a component at identity, unless the entity has it. Returns whether it did. */
  add(eid: EntityId, id: Id): boolean {
    if (this.has(eid, id)) return false
    this.#toggle(eid, id)
    return true
  }

  remove(eid: EntityId, id: Id): void {
    if (this.has(eid, id)) this.#toggle(eid, id)
  }

  /** Tells bitECS of every `add` and `remove` so far. Returns `errors` with those that observers threw. */
  announce(errors?: unknown[]): unknown[] | undefined {
    if (this.#queued === this.#claimed) return errors
    const { generation, world } = this
    const unannounced = this.#unannounced
    const start = this.#claimed
    const end = this.#queued
    this.#claimed = end
    for (let at = start; at < end; at += 3) {
      const eid = unannounced[at]
      const id = unannounced[at + 2]
      if (generation[eid] !== unannounced[at + 1]) continue
      try {
        if (this.has(eid, id)) addComponent(world, eid, this.stores[id])
        else removeComponent(world, eid, this.stores[id])
      } catch (error) {
        // bitECS itself trips over an entity that an observer removes in mid-call.
        const isAlive = generation[eid] === unannounced[at + 1]
        if (isAlive || (error as Error)?.name !== 'TypeError') (errors ??= []).push(error)
        if (isAlive) finishChange(world, eid, this.stores[id], this.has(eid, id), errors!)
      }
    }
    this.#claimed = this.#queued = start
    if (start === 0 && unannounced.length > KEPT_QUEUE_LENGTH) unannounced.length = 0
    return errors
  }

  #toggle(eid: EntityId, id: Id): void {
    this.#unannounced[this.#queued++] = eid
    this.#unannounced[this.#queued++] = this.generation[eid]
    this.#unannounced[this.#queued++] = id
    this.#mirror(eid, id, !this.has(eid, id))
  }

  #mirror(eid: EntityId, id: Id, isPresent: boolean): void {
    if (isPresent === this.has(eid, id)) return
    if (!this.fits(eid)) {
      removeComponent(this.world, eid, this.stores[id])
      throw capacityError(this, eid)
    }
    this.mask[eid] ^= 1 << id
    this.listener.componentChanged(eid, id, isPresent)
  }

  #setPrefab(eid: EntityId, isPrefab: boolean): void {
    if (!this.fits(eid) || isPrefab === this.isPrefab(eid)) return
    flipBit(this.#prefabs, eid)
    if (this.#prefabs[eid >> 5]) this.prefabWords.add(eid >> 5)
    else this.prefabWords.delete(eid >> 5)
    if (this.mask[eid]) this.listener.prefabChanged(eid)
  }

  #forget(eid: EntityId): void {
    this.generation[eid]++
    this.listener.removed(eid)
    this.mask[eid] = 0
    this.#setPrefab(eid, false)
  }
}
