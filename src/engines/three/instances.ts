import type { EntityId, World } from 'bitecs'
import { mat4 } from 'gl-matrix'
import { lowestBit, MATRIX } from '../../components/catalog.js'
import { Id } from '../../components/ids.js'
import type { TransformWarning } from '../../components/types.js'
import { requireTransform } from '../../ecs/checks.js'
import type { Entities } from '../../ecs/entities.js'
import { LiveQuery } from '../../ecs/live-query.js'
import { TransformError } from '../../errors/errors.js'
import { matricesOf } from '../../memory/storage.js'
import { MoveLog } from '../../update/move-log.js'
import { defineFeature, type Feature } from '../../world/features.js'
import { stateOf, type Parts } from '../../world/state.js'
import type { ThreeObject } from './convert.js'
import type { ThreeInstancedMesh } from './instance-buffer.js'
import { InstanceLink, type Place } from './instance-link.js'

/** One world's instanced meshes. */
class Instancing implements Feature {
  readonly places: (Place | undefined)[]
  readonly links = new Map<object, InstanceLink>()
  readonly moved: MoveLog

  constructor(private readonly parts: Parts<'entities' | 'storage' | 'changes'>) {
    this.places = new Array<undefined>(parts.entities.capacity + 1).fill(undefined)
    this.moved = new MoveLog(parts)
  }

  linkOf(mesh: object): InstanceLink | undefined {
    return this.links.get(mesh)
  }

  push(): void {
    if (this.links.size === 0) return
    this.links.forEach(followQuery)
    if (!this.moved.isEmpty) this.writeMoved()
    this.links.forEach(upload)
  }

  transformLost(eid: EntityId): void {
    for (let place; (place = this.places[eid]);) {
      place.link.remove(eid)
      place.link.buffer.upload()
    }
  }

  validate(findings: TransformWarning[]): void {
    for (const { mesh, eids } of this.links.values()) {
      const elements = (mesh as Partial<ThreeObject>).matrixWorld?.elements
      if (!elements || mat4.equals(elements as mat4, MATRIX.identity as mat4)) continue
      const problem = `The InstancedMesh of entity ${eids[0]} is not at the origin, so its instances are out of place`
      findings.push({
        code: 'instances-moved',
        message: `${problem}. Move the entities.`,
        entities: eids.filter(Boolean),
      })
    }
  }

  /** Before the entities lose LocalToWorld, which would hide their instances. */
  releasing(): void {
    for (const link of this.links.values()) link.giveBack()
    this.links.clear()
  }

  private writeMoved(): void {
    const { storage } = this.parts
    const matrices = matricesOf(storage, Id.LocalToWorld)
    for (let word = -1; (word = storage.extent.nextWord(word, this.moved.bits)) >= 0;) {
      for (let bits = this.moved.bits[word]; bits; bits &= bits - 1) {
        const eid = (word << 5) + lowestBit(bits)
        for (let place = this.places[eid]; place; place = place.next)
          place.link.buffer.write(place.instance, matrices, eid * 16)
      }
    }
    this.moved.clear()
  }
}

const followQuery = (link: InstanceLink): void => link.followQuery()
const upload = (link: InstanceLink): void => link.buffer.upload()

export const instancingOf = defineFeature('three.js instances', (state) => new Instancing(state))

function readList(entities: Entities, list: Iterable<EntityId>): EntityId[] {
  const eids = new Set<EntityId>()
  for (const eid of list) {
    requireTransform(entities, eid)
    if (eids.has(eid)) throw new TransformError('bad-link', `Entity ${eid} is listed twice. List each entity once.`)
    eids.add(eid)
  }
  return [...eids]
}

/**
 * Makes `pushToThreeSystem` draw one instance per entity, in place of any earlier set. Keep the mesh itself at the
 * origin. With a list, a removed entity is hidden. With a `query` of bitECS terms, the instances are whichever entities
 * match it and have `LocalToWorld`; `getLinkedEntity` tells which is which.
 */
export function linkInstancedMesh(
  world: World,
  mesh: ThreeInstancedMesh,
  entities: Iterable<EntityId> | { query: readonly object[] },
): void {
  const state = stateOf(world)
  const isList = Symbol.iterator in Object(entities)
  const terms = isList ? [] : (entities as { query: readonly object[] } | undefined)?.query
  if (!Array.isArray(terms) || terms.some((term) => Object(term) !== term)) {
    throw new TransformError('bad-link', 'Pass linkInstancedMesh a list of entities, or { query: [components] }.')
  }
  const eids = isList ? readList(state.entities, entities as Iterable<EntityId>) : []
  const room = ((mesh as Partial<ThreeInstancedMesh> | undefined)?.instanceMatrix?.array.length ?? -16) / 16
  if (eids.length > room) {
    const problem = room < 0 ? 'That is no InstancedMesh' : `The InstancedMesh has room for ${room} instances`
    throw new TransformError('bad-link', `${problem}. Make one with a count of at least ${eids.length}.`)
  }
  unlinkInstancedMesh(world, mesh)
  const { links, places, moved } = instancingOf(world)
  const query = isList
    ? undefined
    : new LiveQuery(state.entities, [...(terms as object[]), state.components.LocalToWorld])
  const link = new InstanceLink(state, places, mesh, query)
  for (const eid of eids) {
    link.add(eid)
    // A matrix that was loaded over a system's is put right with no report of a move.
    moved.add(eid)
  }
  links.set(mesh, link)
}

/** Gives the mesh back its own count. It keeps the last matrices. */
export function unlinkInstancedMesh(world: World, mesh: ThreeInstancedMesh): void {
  const { links } = instancingOf(world)
  links.get(mesh)?.giveBack()
  links.delete(mesh)
}
