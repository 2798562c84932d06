import { addComponent, observe, onSet, removeComponent, type EntityId } from 'bitecs'
import { ALL_STAGES, Id } from '../../components/ids.js'
import { requireTransform } from '../../ecs/checks.js'
import { isInWorld } from '../../ecs/internals.js'
import { show, TransformError, warn } from '../../errors/errors.js'
import { requireOneOf, warnOfUnknownOptions } from '../../errors/options.js'
import { ListMap } from '../../features/list-map.js'
import { finishEdit } from '../../hierarchy/helper-call.js'
import { matricesOf } from '../../memory/storage.js'
import { matricesDiffer, writeValue } from '../../memory/values.js'
import { MoveLog } from '../../update/move-log.js'
import type { Feature } from '../../world/features.js'
import type { TransformState } from '../../world/state.js'
import { addToWriteGroup } from '../../world/write-groups.js'
import { QueryLinks } from './by-query.js'
import type { BaseDriver, LinkOptions } from './driver.js'
import { Failures } from './failures.js'
import { pushLinkOf } from './overrides.js'

/** A chain of objects may alternate this often between pushed and pulled, before it is taken for a loop. */
const MAX_ROUNDS = 32

const pulledMatrix = new Float32Array(16)

/** One engine's links in one world. How an object is pushed is left to the subclass. */
export abstract class EngineLinks<Thing extends object> implements Feature {
  readonly queries: QueryLinks<Thing>
  /** In LocalToWorld's write group, so that the built-in systems leave pulled entities alone. */
  private readonly Pulled = {}
  readonly components = [this.Pulled]
  protected readonly pulled = new Map<EntityId, Thing>()
  protected readonly pullers = new ListMap<Thing, EntityId>()
  /** The objects that go with their entities, and those whose entities have gone. */
  private readonly owned = new Map<EntityId, Thing>()
  private readonly abandoned = new Set<Thing>()
  readonly moved: MoveLog
  protected readonly failures = new Failures()
  private hasPulledAgain = false
  private readonly warned = new Set<string>()

  constructor(
    readonly parts: TransformState,
    readonly driver: BaseDriver<Thing>,
  ) {
    const { world, hooks } = parts.entities
    this.moved = new MoveLog(parts)
    this.queries = new QueryLinks(this)
    addToWriteGroup(world, this.Pulled, parts.components.LocalToWorld)
    // `IsA` ends by setting each component that it copied, and an instance has no object to follow.
    hooks.undoable(observe(world, onSet(this.Pulled), (eid) => removeComponent(world, eid, this.Pulled)))
  }

  link(eid: EntityId, thing: Thing, options: LinkOptions = {}): void {
    const { parts, driver } = this
    const { direction = 'push', removeWithEntity = false } = options
    warnOfUnknownOptions(parts.settings, options, { direction, removeWithEntity })
    requireTransform(parts.entities, eid)
    requireOneOf('direction', direction, 'push', 'pull', 'both')
    requireOneOf('removeWithEntity', removeWithEntity, true, false)
    const refuse = (problem: string): TransformError => new TransformError('bad-link', `Entity ${eid}: ${problem}.`)
    if (parts.entities.isPrefab(eid)) throw refuse('a prefab cannot be linked. Link its copies')
    const wanted = driver.check(Object(thing) as Thing, direction)
    if (wanted) throw refuse(`link it to ${wanted}, not to ${show(thing)}`)
    const rival = direction === 'pull' ? undefined : pushLinkOf(thing)
    if ((rival?.context as unknown) === this && rival!.eid !== eid) {
      throw refuse(`entity ${rival!.eid} already drives that object. Unlink it first`)
    }
    this.warnOnce('old-engine', driver.checkVersion?.(thing), eid)

    // The rival may belong to a world that was reset.
    rival?.context.unlink(rival.eid)
    this.drop(eid)
    this.abandoned.delete(thing)
    if (removeWithEntity) this.owned.set(eid, thing)
    if (direction === 'pull') {
      this.pulled.set(eid, thing)
      this.pullers.add(thing, eid)
      addComponent(parts.entities.world, eid, this.Pulled)
    } else {
      this.addPush(eid, thing, direction === 'both')
      this.moved.add(eid)
      removeComponent(parts.entities.world, eid, this.Pulled)
    }
  }

  unlink(eid: EntityId): void {
    const { world } = this.parts.entities
    const wasPulled = this.pulled.has(eid)
    this.drop(eid)
    if (wasPulled && isInWorld(world, eid)) removeComponent(world, eid, this.Pulled)
  }

  entityOf(thing: Thing): EntityId | null {
    const link = pushLinkOf(thing)
    return (link?.context as unknown) === this ? link!.eid : (this.pullers.get(thing)[0] ?? null)
  }

  pull(): void {
    this.pulled.forEach(this.pullOne)
    this.pullLocals()
    finishEdit(this.parts)
    this.failures.throwFirst()
  }

  /** An error of the user's `create`, `destroy` or listeners comes once all else is pushed. */
  push(): void {
    const { updater, backend } = this.parts
    const errors = this.queries.follow()
    if (errors) this.failures.add(errors[0])
    this.beforePush()
    for (let round = 1; !this.moved.isEmpty; round++) {
      this.pushMoved()
      // A pulled object under a pushed one has just moved, and so must the entities that follow it.
      this.hasPulledAgain = false
      if (!updater.isUpdating) this.pulled.forEach(this.pullIfUnderPushed)
      if (!this.hasPulledAgain) break
      updater.resume(ALL_STAGES, true, backend)
      if (round < MAX_ROUNDS) continue
      this.warnOnce('link-loop', 'A pushed object and a pulled one keep moving each other. Unlink one of them.')
      break
    }
    if (this.abandoned.size > 0) this.removeAbandoned()
    this.failures.retry(this.moved)
    this.failures.throwFirst()
  }

  /** Whether the entity has a link. */
  has(eid: EntityId): boolean {
    return this.pulled.has(eid) || this.isPushed(eid)
  }

  /** Takes an object out of its engine. */
  remove(thing: Thing): void {
    const problem = this.driver.whyNotRemovable?.(thing)
    this.driver.remove(thing)
    this.warnOnce('not-removed', problem)
  }

  released(): void {
    this.removeAbandoned()
    this.queries.stopAll()
    this.failures.throwFirst()
  }

  /** Local values may change while the world matrix does not, as under `keepWorld`. */
  written(eid: EntityId): void {
    if (this.isTwoWay(eid)) this.moved.add(eid)
  }

  transformLost(eid: EntityId): void {
    const owned = this.owned.get(eid)
    if (owned && !isInWorld(this.parts.entities.world, eid)) this.abandoned.add(owned)
    this.queries.transformLost(eid)
    this.unlink(eid)
  }

  protected abstract addPush(eid: EntityId, thing: Thing, isTwoWay: boolean): void
  /** With `staysPut`, the object stays where it was pushed, rather than getting its own local values back. */
  protected abstract dropPush(eid: EntityId, staysPut: boolean): void
  protected abstract isTwoWay(eid: EntityId): boolean
  protected abstract isPushed(eid: EntityId): boolean
  /** Adds to `moved` the objects that must be pushed although their entities are still. */
  protected beforePush(): void {}
  /** Pushes the entities in `moved`, and empties it. */
  protected abstract pushMoved(): void
  protected abstract pullLocals(): void
  /** Nothing if the engine has destroyed the object. */
  protected abstract worldMatrixOf(thing: Thing): ArrayLike<number> | undefined

  private removeAbandoned(): void {
    for (const thing of this.abandoned) {
      this.abandoned.delete(thing)
      try {
        this.remove(thing)
      } catch (error) {
        this.failures.add(error)
      }
    }
  }

  private drop(eid: EntityId): void {
    this.owned.delete(eid)
    const thing = this.pulled.get(eid)
    if (thing) {
      this.pulled.delete(eid)
      this.pullers.delete(thing, eid)
    }
    this.dropPush(eid, this.queries.hasObjectFor(eid))
  }

  private readonly pullOne = (thing: Thing, eid: EntityId): void => {
    const { storage, edits } = this.parts
    let matrix: ArrayLike<number> | undefined
    try {
      matrix = this.worldMatrixOf(thing)
    } catch (error) {
      this.failures.add(error)
    }
    if (!matrix) return
    pulledMatrix.set(matrix)
    if (!matricesDiffer(pulledMatrix, 0, matricesOf(storage, Id.LocalToWorld), eid * 16)) return
    writeValue(storage, Id.LocalToWorld, eid, pulledMatrix)
    edits.markChanged(eid)
    this.hasPulledAgain = true
  }

  private readonly pullIfUnderPushed = (thing: Thing, eid: EntityId): void => {
    const { driver } = this
    let above: Thing | null = thing
    while (above && !pushLinkOf(above) && !driver.dependsOnOthers?.(above)) above = driver.parentOf(above)
    if (above) this.pullOne(thing, eid)
  }

  warnOnce(code: string, message: string | undefined, ...entities: EntityId[]): void {
    if (!message || this.warned.has(code)) return
    this.warned.add(code)
    warn(this.parts.settings, code, message, entities)
  }
}
