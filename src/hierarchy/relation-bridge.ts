import {
  addComponent,
  getAllEntities,
  getRelationTargets,
  hasComponent,
  Prefab,
  removeComponent,
  Wildcard,
  type EntityId,
  type Relation,
  type World,
} from 'bitecs'
import { idsIn, LINK_MASK } from '../components/catalog.js'
import { Id } from '../components/ids.js'
import { relationOf } from '../ecs/internals.js'
import { addFeature, deleteFeature, type Feature } from '../world/features.js'
import { stateOf } from '../world/state.js'
import type { EditingParts } from './edits.js'
import { finishEdit } from './helper-call.js'
import type { ParentSource } from './parenting.js'
import { makeChild, makeRoot } from './reparent.js'

/** Follows one relation from bitECS's events, so an idle frame costs nothing. */
class RelationBridge implements ParentSource, Feature {
  /** By subject: the target that its Parent is held to. */
  private readonly followed = new Map<EntityId, EntityId>()
  /** Each subject's targets as they were last read, and the other way round. */
  private readonly targetsOf = new Map<EntityId, EntityId[]>()
  private readonly subjectsOf = new Map<EntityId, Set<EntityId>>()
  /** Subjects whose Parent may be out of step. */
  private readonly stale = new Set<EntityId>()
  /** By subject: where a helper has put it, which the relation is yet to be told. */
  private readonly moves = new Map<EntityId, EntityId>()
  private readonly moving = new Set<EntityId>()
  private readonly stoppers: (() => void)[]

  constructor(
    private readonly parts: EditingParts,
    private readonly relation: Relation<unknown>,
  ) {
    const { hooks, stores, world } = parts.entities
    const notePair = (eid: EntityId, component: object): void => {
      if (relationOf(component) === relation && parts.entities.fits(eid)) this.stale.add(eid)
    }
    hooks.listWatchers.add(notePair)
    this.stoppers = [
      hooks.undoable(() => hooks.listWatchers.delete(notePair)),
      ...[...idsIn(LINK_MASK).map((id) => stores[id]), Prefab].map((component) =>
        hooks.watch(component, (eid) => this.review(eid)),
      ),
    ]
    for (const eid of getAllEntities(world)) {
      if (parts.entities.fits(eid) && hasComponent(world, eid, relation(Wildcard))) this.stale.add(eid)
    }
    parts.parenting.sources.push(this)
    addFeature(parts.features, this)
  }

  stop(): void {
    const { parenting, features } = this.parts
    for (const stop of this.stoppers) stop()
    if (parenting.sources.includes(this)) parenting.sources.splice(parenting.sources.indexOf(this), 1)
    deleteFeature(features, this)
  }

  parentOf(eid: EntityId): EntityId {
    return this.followed.get(eid) ?? 0
  }

  reparented(eid: EntityId, parent: EntityId): void {
    if (!this.targetsOf.has(eid)) return
    this.followed.delete(eid)
    this.moves.set(eid, parent)
  }

  sync(errors: unknown[] | undefined): unknown[] | undefined {
    if (this.moves.size > 0) {
      for (const [eid, parent] of this.moves) {
        this.moves.delete(eid)
        try {
          this.moveRelation(eid, parent)
        } catch (error) {
          ;(errors ??= []).push(error)
        }
      }
    }
    if (this.stale.size > 0) for (const eid of this.stale) if (this.follow(eid)) this.stale.delete(eid)
    return errors
  }

  removing(target: EntityId): void {
    const { entities } = this.parts
    // The last chance to read the pairs that name it.
    finishEdit(this.parts)
    // bitECS takes a removed target off its live subjects, but leaves prefabs pointing at the id's next owner.
    for (const subject of [...(this.subjectsOf.get(target) ?? [])]) {
      if (entities.isPrefab(subject)) removeComponent(entities.world, subject, this.relation(target))
    }
  }

  removed(eid: EntityId): void {
    for (const subject of this.subjectsOf.get(eid) ?? []) {
      // The subject is an orphan now, like any other.
      if (this.followed.get(subject) === eid) this.followed.delete(subject)
    }
    this.record(eid, [])
    for (const list of [this.followed, this.stale, this.moves]) list.delete(eid)
  }

  private review(eid: EntityId): void {
    if (this.targetsOf.has(eid)) this.stale.add(eid)
    this.subjectsOf.get(eid)?.forEach((subject) => this.stale.add(subject))
  }

  /** Sets Parent from the relation. Returns false if that must wait. */
  private follow(eid: EntityId): boolean {
    const { entities, tree } = this.parts
    const old = this.parentOf(eid)
    // removeEntity drops relations before its observers run, and they should still see the whole hierarchy.
    if (this.moving.has(eid) || entities.hooks.isBeingRemoved(eid) || entities.hooks.isBeingRemoved(old)) return false
    const targets = getRelationTargets(entities.world, eid, this.relation)
    this.record(eid, targets)
    const isPlaced = entities.has(eid, Id.LocalToWorld)
    const usable = isPlaced ? targets.filter((target) => tree.canFollow(eid, target)) : []
    const wanted = [old, tree.parentOf[eid]].find((parent) => usable.includes(parent)) ?? usable[0]
    if (wanted) {
      this.followed.set(eid, wanted)
      makeChild(this.parts, eid, wanted)
    } else if (this.followed.delete(eid) && isPlaced) {
      makeRoot(this.parts, eid)
    }
    return true
  }

  private moveRelation(eid: EntityId, parent: EntityId): void {
    const { entities } = this.parts
    const generation = entities.generation[eid]
    const oldTargets = this.targetsOf.get(eid) ?? []
    this.moving.add(eid)
    try {
      if (entities.isLive(parent)) addComponent(entities.world, eid, this.relation(parent))
      for (const target of oldTargets) {
        if (target === parent || entities.generation[eid] !== generation) continue
        removeComponent(entities.world, eid, this.relation(target))
      }
    } finally {
      this.moving.delete(eid)
      if (entities.generation[eid] === generation) this.stale.add(eid)
    }
  }

  private record(subject: EntityId, targets: EntityId[]): void {
    const { targetsOf, subjectsOf } = this
    for (const target of targetsOf.get(subject) ?? []) {
      const subjects = subjectsOf.get(target)!
      subjects.delete(subject)
      if (subjects.size === 0) subjectsOf.delete(target)
    }
    for (const target of targets) subjectsOf.set(target, (subjectsOf.get(target) ?? new Set<EntityId>()).add(subject))
    if (targets.length > 0) targetsOf.set(subject, targets)
    else targetsOf.delete(subject)
  }
}

/**
 * Keeps `Parent` in step with a relation of your own, such as `ChildOf`, wherever both ends have `LocalToWorld`.
 * The relation is the truth, and `setParent` moves it on an entity that has it. Returns a function that ends the bridge.
 */
export function bridgeRelation<Store>(world: World, relation: Relation<Store>): () => void {
  const bridge = new RelationBridge(stateOf(world), relation)
  return () => bridge.stop()
}
