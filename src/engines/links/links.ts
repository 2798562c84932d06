import { addComponent, observe, onSet, removeComponent, type EntityId } from 'bitecs'
import { lowestBit } from '../../components/catalog.js'
import { ALL_STAGES, Id } from '../../components/ids.js'
import type { TransformWarning } from '../../components/types.js'
import { requireTransform } from '../../ecs/checks.js'
import { isInWorld } from '../../ecs/internals.js'
import { show, TransformError, warn } from '../../errors/errors.js'
import { requireOneOf, warnOfUnknownOptions } from '../../errors/options.js'
import { finishEdit } from '../../hierarchy/helper-call.js'
import { clearBit, createBitset, setBit, type Bitset } from '../../memory/bitset.js'
import { matricesOf } from '../../memory/storage.js'
import { matricesDiffer, writeValue } from '../../memory/values.js'
import { MoveLog } from '../../update/move-log.js'
import type { Feature } from '../../world/features.js'
import type { TransformState } from '../../world/state.js'
import { addToWriteGroup } from '../../world/write-groups.js'
import type { Driver, Elements, LinkOptions } from './driver.js'
import { findLinkFaults } from './findings.js'
import { pushLinkOf } from './overrides.js'
import { PushLink, type LinkContext } from './push-link.js'

/** A chain of objects may alternate this often between pushed and pulled, before it is taken for a loop. */
const MAX_ROUNDS = 32

const pulledMatrix = new Float32Array(16)

/** One engine's links in one world. */
export class EngineLinks<Thing extends object> implements Feature, LinkContext<Thing> {
  pushes = 0
  /** In LocalToWorld's write group, so that the built-in systems leave pulled entities alone. */
  private readonly Pulled = {}
  readonly components = [this.Pulled]
  /** Both by entity. The second is flat, so that a plain push touches nothing but the numbers. */
  private readonly links: (PushLink<Thing> | undefined)[]
  private readonly targets: (Elements | undefined)[]
  private readonly pushed: Bitset
  private readonly noticed: Bitset
  private readonly twoWay = new Set<PushLink<Thing>>()
  private readonly pulled = new Map<EntityId, Thing>()
  private readonly pullers = new Map<Thing, EntityId[]>()
  /** The objects that go with their entities, and those whose entities have gone. */
  private readonly owned = new Map<EntityId, Thing>()
  private readonly abandoned = new Set<Thing>()
  readonly moved: MoveLog
  private hasPulledAgain = false
  private readonly warned = new Set<string>()

  constructor(
    readonly parts: TransformState,
    readonly driver: Driver<Thing>,
  ) {
    const { world, hooks, capacity } = parts.entities
    this.links = new Array<undefined>(capacity + 1).fill(undefined)
    this.targets = new Array<undefined>(capacity + 1).fill(undefined)
    this.pushed = createBitset(parts.storage.layout.ids)
    this.noticed = createBitset(parts.storage.layout.ids)
    this.moved = new MoveLog(parts)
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
    if (rival?.context === this && rival.eid !== eid) {
      throw refuse(`entity ${rival.eid} already drives that object. Unlink it first`)
    }
    this.warnOnce('old-engine', driver.checkVersion?.(thing), eid)

    // The rival may belong to a world that was reset.
    rival?.context.unlink(rival.eid)
    this.drop(eid)
    this.abandoned.delete(thing)
    if (removeWithEntity) this.owned.set(eid, thing)
    if (direction === 'pull') {
      this.pulled.set(eid, thing)
      this.pullers.set(thing, [...(this.pullers.get(thing) ?? []), eid])
      addComponent(parts.entities.world, eid, this.Pulled)
    } else {
      this.addPushLink(new PushLink(this, eid, thing, direction === 'both'))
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
    return link?.context === this ? link.eid : (this.pullers.get(thing)?.[0] ?? null)
  }

  pull(): void {
    this.pulled.forEach(this.pullOne)
    this.twoWay.forEach(pullLocals)
    finishEdit(this.parts)
  }

  push(): void {
    const { updater, backend } = this.parts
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
  }

  released(): void {
    this.removeAbandoned()
  }

  /** Local values may change while the world matrix does not, as under `keepWorld`. */
  written(eid: EntityId): void {
    if (this.twoWay.size > 0 && this.links[eid]?.isTwoWay) this.moved.add(eid)
  }

  transformLost(eid: EntityId): void {
    const owned = this.owned.get(eid)
    if (owned && !isInWorld(this.parts.entities.world, eid)) this.abandoned.add(owned)
    this.unlink(eid)
  }

  validate(findings: TransformWarning[]): void {
    for (const link of this.links) if (link) findings.push(...findLinkFaults(link))
  }

  private removeAbandoned(): void {
    for (const thing of this.abandoned) if (this.abandoned.delete(thing)) this.driver.remove(thing)
  }

  private drop(eid: EntityId): void {
    this.owned.delete(eid)
    const thing = this.pulled.get(eid)
    if (thing) {
      this.pulled.delete(eid)
      const others = this.pullers.get(thing)!.filter((other) => other !== eid)
      if (others.length > 0) this.pullers.set(thing, others)
      else this.pullers.delete(thing)
    }
    const link = this.links[eid]
    if (!link) return
    this.links[eid] = this.targets[eid] = undefined
    clearBit(this.pushed, eid)
    clearBit(this.noticed, eid)
    this.twoWay.delete(link)
    link.giveBack()
  }

  private addPushLink(link: PushLink<Thing>): void {
    const { eid } = link
    this.links[eid] = link
    this.targets[eid] = link.elements
    setBit(this.pushed, eid)
    if (link.needsNotice || link.isTwoWay) setBit(this.noticed, eid)
    if (link.isTwoWay) this.twoWay.add(link)
    this.moved.add(eid)
  }

  private pushMoved(): void {
    const { links, targets, pushed, noticed, driver } = this
    const { extent } = this.parts.storage
    const matrices = matricesOf(this.parts.storage, Id.LocalToWorld)
    const moved = this.moved.bits
    this.pushes++
    this.moved.isEmpty = true
    for (let word = -1; (word = extent.nextWord(word, moved)) >= 0;) {
      const bits = moved[word] & pushed[word]
      moved[word] = 0
      for (let rest = bits; rest; rest &= rest - 1) {
        const eid = (word << 5) + lowestBit(rest)
        copyElements(targets[eid]!, matrices, eid * 16)
      }
      for (let rest = bits & noticed[word]; rest; rest &= rest - 1) {
        // The engine's own listeners may have unlinked it.
        const link = links[(word << 5) + lowestBit(rest)]
        if (link?.isTwoWay) link.pushLocals()
        if (link?.needsNotice) driver.afterPush(link)
      }
    }
  }

  private readonly pullOne = (thing: Thing, eid: EntityId): void => {
    const { storage, edits } = this.parts
    pulledMatrix.set(this.driver.worldMatrix(thing))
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

  private warnOnce(code: string, message: string | undefined, ...entities: EntityId[]): void {
    if (!message || this.warned.has(code)) return
    this.warned.add(code)
    warn(this.parts.settings, code, message, entities)
  }
}

function pullLocals<Thing>(link: PushLink<Thing>): void {
  link.pullLocals()
}

// prettier-ignore
function copyElements(to: Elements, from: Float32Array, at: number): void {
  // Unrolled: this is most of a push.
  to[0] = from[at]; to[1] = from[at + 1]; to[2] = from[at + 2]; to[3] = from[at + 3]
  to[4] = from[at + 4]; to[5] = from[at + 5]; to[6] = from[at + 6]; to[7] = from[at + 7]
  to[8] = from[at + 8]; to[9] = from[at + 9]; to[10] = from[at + 10]; to[11] = from[at + 11]
  to[12] = from[at + 12]; to[13] = from[at + 13]; to[14] = from[at + 14]; to[15] = from[at + 15]
}
