import type { EntityId, World } from 'bitecs'
import { MATRIX } from '../../components/catalog.js'
import { requireEntity } from '../../ecs/checks.js'
import type { Entities } from '../../ecs/entities.js'
import { requireNumbers, show, TransformError } from '../../errors/errors.js'
import { warnOfUnknownOptions } from '../../errors/options.js'
import { defineFeature } from '../../world/features.js'
import { stateOf } from '../../world/state.js'
import { requireJoints, SkinRegistry, type Skin, type SkinData } from './registry.js'

/** What a skin is made of. Both lists are copied. */
export interface SkinDefinition {
  /** Entities with `LocalToWorld`. */
  joints: ArrayLike<EntityId>
  /** One per joint: as a list of matrices, or all in a row. Identity if left out. Equal lists are stored once. */
  inverseBindMatrices?: ArrayLike<number> | readonly ArrayLike<number>[]
}

const registryOf = defineFeature('skins', (state) => new SkinRegistry(state))

function noSkinError(world: World, eid: EntityId): TransformError {
  requireEntity(stateOf(world).entities, eid)
  return new TransformError('no-skin', `Entity ${eid} has no skin. Call addSkin on it first.`)
}

function skinOf(world: World, eid: EntityId): Skin {
  const skin = registryOf(world).find(eid)
  if (skin) return skin
  throw noSkinError(world, eid)
}

function readSkin(entities: Entities, eid: EntityId, definition: SkinDefinition): SkinData {
  requireEntity(entities, eid)
  if (!(definition?.joints?.length > 0)) {
    throw new TransformError(
      'bad-skin',
      `Entity ${eid}: joints must list at least one entity, but is ${show(definition?.joints)}.`,
    )
  }
  const joints = Array.from(definition.joints)
  requireJoints(entities, eid, joints)
  const given = definition.inverseBindMatrices ?? joints.map(() => MATRIX.identity)
  const matrices = typeof given[0] === 'object' ? (given as readonly ArrayLike<number>[]) : undefined
  matrices?.forEach((matrix, index) => requireNumbers(eid, `inverse bind matrix ${index}`, matrix, 16, true))
  const numbers = matrices?.flatMap((matrix) => Array.from(matrix)) ?? (given as ArrayLike<number>)
  requireNumbers(eid, `the inverse bind matrices of ${joints.length} joints`, numbers, joints.length * 16, true)
  return { joints, inverseBinds: Float32Array.from(numbers) }
}

/** Adds all the skins, or none. Returns their entities. */
export function addSkins(world: World, definitions: ReadonlyMap<EntityId, SkinDefinition>): EntityId[] {
  const { entities } = stateOf(world)
  registryOf(world).add(new Map([...definitions].map(([eid, skin]) => [eid, readSkin(entities, eid, skin)])))
  return [...definitions.keys()]
}

/** Gives an entity a skin, in place of any that it has. `cloneHierarchy` copies it, onto the copied joints. */
export function addSkin(world: World, eid: EntityId, definition: SkinDefinition): void {
  addSkins(world, new Map([[eid, definition]]))
  // A misspelt name would leave the identity in their place.
  if (!definition.inverseBindMatrices) warnOfUnknownOptions(stateOf(world).settings, definition, { joints: 0 })
}

/** Frees the skin's room in the buffer, as removing the entity does. */
export function removeSkin(world: World, eid: EntityId): void {
  requireEntity(stateOf(world).entities, eid)
  registryOf(world).removed(eid)
}

/** A culled skin is not computed. It is right again after the first `skinMatrixSystem` in which it is not culled. */
export function setSkinCulled(world: World, eid: EntityId, culled: boolean): void {
  if (!registryOf(world).setCulled(eid, Boolean(culled))) throw noSkinError(world, eid)
}

/** Computes the palette of every skin that is not culled and whose joints moved. Run it after `transformSystem`. */
export function skinMatrixSystem<W extends World>(world: W): W {
  registryOf(world).update()
  return world
}

/**
 * A live view of the skin's palette, to read: per joint, its `LocalToWorld` · its inverse bind matrix, in 16 floats.
 * Once the skin is removed, or replaced by one of another size, it keeps its last matrices.
 */
export function getSkinMatrices(world: World, eid: EntityId): Float32Array {
  return registryOf(world).lend(skinOf(world, eid))
}

/** Brings one palette up to date, whether or not its skin is culled. */
export function computePalette(world: World, eid: EntityId): Float32Array {
  const skin = skinOf(world, eid)
  registryOf(world).compute(skin)
  return skin.palette
}

/** Where the skin's palette starts in `getSkinBuffer`, counted in matrices. It holds for the life of the skin. */
export function getSkinOffset(world: World, eid: EntityId): number {
  return skinOf(world, eid).offset
}

/** A live view of all palettes, for a single upload. Get it again after adding or removing skins. */
export function getSkinBuffer(world: World): Float32Array {
  return registryOf(world).buffer
}
