import type { EntityId } from 'bitecs'
import { has, canBeLinked, lowestBit } from '../components/catalog.js'
import { Id, Stage } from '../components/ids.js'
import { scaleSourceOf } from '../components/plan.js'
import { clearBit, hasBit, setBit } from '../memory/bitset.js'
import { parentValues } from '../memory/storage.js'
import { resetValue } from '../memory/values.js'
import type { Parts } from '../world/state.js'

/** Replaces a removed parent's id in `Parent.value`, so that the id's next owner inherits no children. */
export const REMOVED_PARENT = 0xffffffff

/** Something outside this package that decides parents, such as a bitECS relation. */
export interface ParentSource {
  /** The parent that it holds the entity to, or 0. A write to `Parent.value` cannot override that. */
  parentOf(eid: EntityId): EntityId
  /** A helper has given the entity another parent, or with 0 none. */
  reparented(eid: EntityId, parent: EntityId): void
  /** Brings itself and `Parent` into step, which may run observers. Returns `errors` with those that they threw. */
  sync(errors: unknown[] | undefined): unknown[] | undefined
}

/** Keeps the tree in step with `Parent.value`, which the user may overwrite at any time. It runs no code of the user's. */
export class Parenting {
  readonly sources: ParentSource[] = []
  readonly #values: Uint32Array
  /** Entities that gained Parent, in that order, whose value is yet to be read. */
  readonly #newChildren: EntityId[] = []

  constructor(
    private readonly parts: Parts<
      'entities' | 'storage' | 'tree' | 'edits' | 'plans' | 'handover' | 'backend' | 'settings'
    >,
  ) {
    this.#values = parentValues(parts.storage)
  }

  /** The live entity that `Parent.value` names at this moment, or 0. */
  currentParent(eid: EntityId): EntityId {
    this.readParent(eid)
    const parent = this.parts.tree.parentOf[eid]
    return this.parts.entities.isLive(parent) ? parent : 0
  }

  /** The parent that the entity is linked to at this moment, or 0. */
  linkedParent(eid: EntityId): EntityId {
    this.readParent(eid)
    return this.parts.tree.linkedParent(eid)
  }

  /** Whether the entity names a parent that it cannot be linked to, and is to become a root. */
  isOrphan(eid: EntityId): boolean {
    if (this.parts.settings.orphans === 'wait') return false
    return !this.linkedParent(eid) && canBeLinked(this.parts.entities.mask[eid]) && this.#values[eid] !== 0
  }

  /** Writes `Parent.value` and reads it at once, before the parent can be removed and its id recycled. */
  assign(child: EntityId, parent: EntityId): void {
    this.readNewChildren(child)
    this.#values[child] = parent
    this.parts.edits.requestPlan(child)
    this.readParent(child)
  }

  /** Brings one entity's place in the tree into line with its `Parent.value`. */
  readParent(child: EntityId): void {
    const { entities, storage, edits, handover, plans } = this.parts
    const hasParent = entities.has(child, Id.Parent)
    for (let index = 0; hasParent && index < this.sources.length; index++) {
      this.#values[child] = this.sources[index].parentOf(child) || this.#values[child]
    }
    const value = hasParent ? this.#values[child] : 0
    const lastRead = storage.shadows[Id.Parent][0]
    if (lastRead[child] !== value) {
      lastRead[child] = value
      // After a raw 0, the matrix may have been overwritten before anything could save it for comparing.
      if (!value && !edits.needPlan.has(child) && plans.last(child).linked) handover.forget(child)
      edits.requestPlan(child)
    }
    // A waiting child is listed even under an unused id, so that it is linked as soon as that id has LocalToWorld.
    const isNamed = this.parts.settings.orphans === 'wait' ? entities.fits(value) : entities.isLive(value)
    this.#move(child, isNamed ? value : 0)
  }

  /** Reads `Parent.value` of the entities that gained Parent, in the order in which they did. */
  readNewChildren(except: EntityId = 0): void {
    const newChildren = this.#newChildren
    for (let at = 0; at < newChildren.length; at++) if (newChildren[at] !== except) this.readParent(newChildren[at])
    // Setting the length to 0 would drop the array's storage, and the next `push` would allocate.
    while (newChildren.length > 0) newChildren.pop()
  }

  /** Finds raw writes to `Parent.value`: all of them, or under manual change detection those on marked entities. */
  findRawWrites(): void {
    this.readNewChildren()
    const { spans } = this.parts.storage.extent
    for (let at = 0; at < spans.length; at += 2)
      this.findRawWritesIn(spans[at], spans[at + 1], this.parts.settings.changeDetection === 'manual')
  }

  /** Call when the entity has gained or lost Parent. */
  parentComponentChanged(eid: EntityId, isPresent: boolean): void {
    const watched = this.parts.storage.watched[Id.Parent]
    if (isPresent) {
      setBit(watched, eid)
      this.#newChildren.push(eid)
    } else {
      clearBit(watched, eid)
      this.readParent(eid)
    }
  }

  /** Call when it may have changed whether the entity's children can be linked to it. */
  reviewChildren(parent: EntityId): void {
    const { tree, edits } = this.parts
    for (let child = tree.firstChild[parent]; child; child = tree.nextSibling[child]) {
      if (!tree.canFollow(child, parent)) this.#resetParentScale(child, parent)
      edits.requestReorder(child)
      edits.markChanged(child)
    }
  }

  /** Takes an entity that is being removed out of the tree, and cuts its children loose. */
  remove(eid: EntityId): void {
    const { tree, storage } = this.parts
    for (let child = tree.firstChild[eid]; child; child = tree.firstChild[eid]) {
      if (this.#values[child] === eid) this.#values[child] = REMOVED_PARENT
      this.#move(child, 0)
    }
    if (!hasBit(storage.watched[Id.Parent], eid)) return
    clearBit(storage.watched[Id.Parent], eid)
    storage.shadows[Id.Parent][0][eid] = 0
    this.#move(eid, 0)
  }

  findRawWritesIn(fromWord: number, toWord: number, onlyMarked: boolean): void {
    const { backend, storage, edits } = this.parts
    if (!backend.findRewrittenParents(fromWord, toWord, Number(onlyMarked))) return
    for (let word = fromWord; word < toWord; word++) {
      for (let bits = storage.rewritten[word]; bits; bits &= bits - 1) {
        this.readParent((word << 5) + lowestBit(bits))
        edits.requestBookkeeping((word << 5) + lowestBit(bits))
      }
      storage.rewritten[word] = 0
    }
  }

  #move(child: EntityId, parent: EntityId): void {
    const { tree, edits } = this.parts
    const oldParent = tree.parentOf[child]
    if (parent === oldParent) return
    if (oldParent) {
      if (tree.canFollow(child, oldParent)) this.#resetParentScale(child, oldParent)
      tree.detach(child)
      edits.requestBookkeeping(oldParent)
    }
    if (parent) tree.attach(child, parent)
    edits.requestReorder(child)
  }

  /** The old parent's inverse scale would otherwise stay for good under a parent that has no scale. */
  #resetParentScale(child: EntityId, parent: EntityId): void {
    const { entities, storage, edits, plans } = this.parts
    if (!entities.has(child, Id.ParentScaleInverse)) return
    if (has(plans.blockedStages(child, entities.mask[child]), Stage.ParentScaleInverse)) return
    const wasComputed = !hasBit(edits.reparented, child) && has(plans.last(child).stages, Stage.ParentScaleInverse)
    if (wasComputed || scaleSourceOf(entities.mask[parent])) resetValue(storage, Id.ParentScaleInverse, child)
  }
}
