// Makes and destroys an engine's objects as entities join and leave a query.
import type { EntityId } from 'bitecs'
import { ALL_STAGES } from '../../components/ids.js'
import { LiveQuery } from '../../ecs/live-query.js'
import { TransformError } from '../../errors/errors.js'
import { optionError, requireOneOf, warnOfUnknownOptions } from '../../errors/options.js'
import type { LinkOptions } from './driver.js'
import type { EngineLinks } from './links.js'

/** Options of `linkThreeByQuery`, `linkPixiByQuery` and the like. */
export interface QueryLinkOptions<Thing> {
  /** bitECS terms: components, `And`, `Or` and `Not`. An entity must have `LocalToWorld` too. */
  readonly query: readonly object[]
  /** Makes the entity's object and puts it in the scene. */
  readonly create: (eid: EntityId) => Thing
  /** Gets the object unlinked, where it was last drawn. By default it is taken out of its engine. */
  readonly destroy?: (object: Thing, eid: EntityId) => void
  /** As for a single link. */
  readonly direction?: LinkOptions['direction']
}

/** Callbacks may make more work. Past this many rounds of it, the rest waits for the next push. */
const MAX_ROUNDS = 32

interface Follower<Thing> extends QueryLinkOptions<Thing> {
  readonly live: LiveQuery
  /** Nothing for an entity whose `create` has thrown, or is under way. */
  readonly objects: Map<EntityId, Thing | undefined>
  /** The objects that are yet to be destroyed, with the ids that their entities had. */
  readonly departed: [Thing, EntityId][]
}

export class QueryLinks<Thing extends object> {
  private readonly followers: Follower<Thing>[] = []
  private errors: unknown[] | undefined
  private isFollowing = false
  private hasLinked = false

  constructor(private readonly links: EngineLinks<Thing>) {}

  add(options: QueryLinkOptions<Thing>): () => void {
    const { entities, components, settings } = this.links.parts
    const { query, create, destroy, direction = 'push' } = Object(options) as QueryLinkOptions<Thing>
    if (!Array.isArray(query)) throw optionError('query', 'a list of components', query)
    if (typeof create !== 'function') throw optionError('create', 'a function', create)
    if (destroy !== undefined && typeof destroy !== 'function') throw optionError('destroy', 'a function', destroy)
    requireOneOf('direction', direction, 'push', 'pull', 'both')
    warnOfUnknownOptions(settings, options, { query, create, destroy, direction })
    const live = new LiveQuery(entities, [...(query as object[]), components.LocalToWorld])
    const follower: Follower<Thing> = { query, create, destroy, direction, live, objects: new Map(), departed: [] }
    this.followers.push(follower)
    return () => this.stop([follower])
  }

  hasObjectFor(eid: EntityId): boolean {
    const { followers } = this
    for (let at = 0; at < followers.length; at++) if (followers[at].objects.get(eid)) return true
    return false
  }

  /** The link goes at once, as the id may be recycled. The user's code waits for the push. */
  transformLost(eid: EntityId): void {
    for (let at = 0; at < this.followers.length; at++) this.depart(this.followers[at], eid)
  }

  /** Returns the errors that the user's functions threw. */
  follow(): unknown[] | undefined {
    // Apart, because a function with a closure in it allocates on every call.
    return this.isFollowing || !this.followers.some(hasWork) ? undefined : this.workOff()
  }

  private workOff(): unknown[] | undefined {
    const { updater, backend, edits } = this.links.parts
    this.isFollowing = true
    for (let round = 0; round < MAX_ROUNDS && this.followers.some(hasWork); round++) {
      // All leave first, so that an entity can pass from one query to another.
      for (const follower of [...this.followers]) this.followLeavers(follower)
      for (const follower of [...this.followers]) this.followJoiners(follower)
    }
    // An edit since the update may have moved an entity that has just got its object.
    const needsUpdate = this.hasLinked && !edits.isSettled && this.followers.length > 0
    if (needsUpdate && !updater.isUpdating) this.attempt(() => updater.resume(ALL_STAGES, true, backend))
    const { errors } = this
    this.errors = undefined
    this.isFollowing = this.hasLinked = false
    return errors
  }

  stopAll(): void {
    this.stop([...this.followers])
  }

  private stop(stopping: readonly Follower<Thing>[]): void {
    const { followers, errors: earlier } = this
    this.errors = undefined
    for (const follower of stopping) {
      if (!followers.includes(follower)) continue
      follower.live.stop()
      follower.live.candidates.clear()
      for (const eid of follower.objects.keys()) this.leave(follower, eid)
      followers.splice(followers.indexOf(follower), 1)
      this.destroyDeparted(follower)
    }
    const errors = this.errors as unknown[] | undefined
    this.errors = earlier
    if (errors) throw errors[0]
  }

  private followLeavers(follower: Follower<Thing>): void {
    for (const eid of follower.live.candidates) this.leaveUnlessMember(follower, eid)
    this.destroyDeparted(follower)
  }

  private followJoiners(follower: Follower<Thing>): void {
    const { live, objects } = follower
    for (const eid of [...live.candidates]) {
      this.makeWay(eid)
      const isNew = live.candidates.delete(eid) && !objects.has(eid)
      if (isNew && live.matches(eid)) this.attempt(() => this.join(follower, eid))
    }
  }

  /** Callbacks may have recycled the id, or passed it on. A game that keeps its objects by id needs `destroy` first. */
  private makeWay(eid: EntityId): void {
    for (;;) {
      for (const follower of this.followers) this.leaveUnlessMember(follower, eid)
      const waiting = this.followers.find(({ departed }) => departed.length > 0)
      if (!waiting) return
      this.destroyDeparted(waiting)
    }
  }

  private join(follower: Follower<Thing>, eid: EntityId): void {
    const { links } = this
    const { objects, create, direction, departed } = follower
    objects.set(eid, undefined)
    const thing = create(eid)
    if (Object(thing) !== thing) throw new TransformError('bad-link', `Entity ${eid}: create must return its object.`)
    if (!objects.has(eid) || !follower.live.matches(eid)) {
      objects.delete(eid)
      departed.push([thing, eid])
      return this.destroyDeparted(follower)
    }
    for (const other of this.followers) this.leaveUnlessMember(other, eid)
    const isTaken = links.has(eid) && links.entityOf(thing) !== eid
    links.link(eid, thing, { direction })
    objects.set(eid, thing)
    this.hasLinked = true
    if (!isTaken) return
    const problem = `Entity ${eid} has one link to ${links.driver.engine}, so its earlier object has stopped following it`
    links.warnOnce('linked-twice', `${problem}. Give the second object an entity of its own, as a child.`, eid)
  }

  private leaveUnlessMember(follower: Follower<Thing>, eid: EntityId): void {
    if (follower.objects.has(eid) && !follower.live.matches(eid)) this.leave(follower, eid)
  }

  /** If the entity has an object from another query too, that one gets the link. */
  private leave(follower: Follower<Thing>, eid: EntityId): void {
    const { links } = this
    const wasLinked = links.has(eid)
    this.depart(follower, eid)
    for (const { objects, live, direction } of this.followers) {
      const thing = objects.get(eid)
      if (!thing || !wasLinked || links.has(eid) || !live.matches(eid) || links.driver.check(thing, direction!))
        continue
      this.attempt(() => links.link(eid, thing, { direction }))
      this.hasLinked = true
    }
  }

  private depart({ objects, departed }: Follower<Thing>, eid: EntityId): void {
    const thing = objects.get(eid)
    if (thing) {
      departed.push([thing, eid])
      if (this.links.entityOf(thing) === eid) this.links.unlink(eid)
    }
    objects.delete(eid)
  }

  private destroyDeparted({ departed, destroy }: Follower<Thing>): void {
    for (const [thing, eid] of departed.splice(0)) {
      this.attempt(() => (destroy ? destroy(thing, eid) : this.links.remove(thing)))
    }
  }

  private attempt(call: () => void): void {
    try {
      call()
    } catch (error) {
      ;(this.errors ??= []).push(error)
    }
  }
}

function hasWork({ live, departed }: Pick<Follower<never>, 'live'> & { departed: unknown[] }): boolean {
  return live.candidates.size + departed.length > 0
}
