import type { EntityId, World } from 'bitecs'
import { MATRIX } from '../../components/catalog.js'
import { requireEntity, requireTransform } from '../../ecs/entities.js'
import { requireNumbers, show, TransformError } from '../../errors/errors.js'
import { isPrefab } from '../../ecs/prefabs.js'
import { extensionOf, stateOf, type TransformState } from '../../world/state.js'
import { SkinRegistry, type Skin, type SkinData } from './registry.js'

/** What a skin is made of. Both lists are copied. */
export interface SkinDefinition {
  /** Entities with `LocalToWorld`. */
  joints: ArrayLike<EntityId>
  /** One per joint: as a list of matrices, or all in a row. Identity if left out. Equal lists are stored once. */
  inverseBindMatrices?: ArrayLike<number> | readonly ArrayLike<number>[]
}

function requireJoints(state: TransformState, eid: EntityId, joints: readonly EntityId[]): void {
  for (const joint of joints) {
    requireTransform(state, joint)
    if (!isPrefab(state, joint) || isPrefab(state, eid)) continue
    throw new TransformError(
      'bad-skin',
      `Entity ${eid}: joint ${joint} is a prefab. Clone the skin and its joints together.`,
    )
  }
}

function createRegistry(state: TransformState): SkinRegistry {
  const registry = new SkinRegistry(state)
  state.cloneListeners.push((clones) => {
    for (const [source, clone] of clones) {
      const data = registry.dataOf(source)
      if (!data) continue
      const joints = data.joints.map((joint) => clones.get(joint) ?? joint)
      requireJoints(state, clone, joints.filter(Boolean))
      registry.add(clone, { ...data, joints })
    }
  })
  return registry
}

function registryOf(world: World): SkinRegistry {
  return extensionOf(stateOf(world), 'skins', createRegistry)
}

function skinOf(world: World, eid: EntityId): Skin {
  const skin = registryOf(world).skins.get(eid)
  if (skin) return skin
  requireEntity(stateOf(world), eid)
  throw new TransformError('no-skin', `Entity ${eid} has no skin, or is a prefab. Call addSkin on it first.`)
}

function readSkin(state: TransformState, eid: EntityId, definition: SkinDefinition): SkinData {
  requireEntity(state, eid)
  if (!(definition?.joints?.length > 0)) {
    throw new TransformError(
      'bad-skin',
      `Entity ${eid}: joints must list at least one entity, but is ${show(definition?.joints)}.`,
    )
  }
  const joints = Array.from(definition.joints)
  requireJoints(state, eid, joints)
  const given = definition.inverseBindMatrices ?? joints.map(() => MATRIX.identity)
  const matrices = typeof given[0] === 'object' ? (given as readonly ArrayLike<number>[]) : undefined
  matrices?.forEach((matrix, index) => requireNumbers(eid, `inverse bind matrix ${index}`, matrix, 16, true))
  const numbers = matrices?.flatMap((matrix) => Array.from(matrix)) ?? (given as ArrayLike<number>)
  requireNumbers(eid, `the inverse bind matrices of ${joints.length} joints`, numbers, joints.length * 16, true)
  return { joints, inverseBinds: Float32Array.from(numbers) }
}

/** Adds all the skins, or none. Returns their entities. */
export function addSkins(world: World, definitions: ReadonlyMap<EntityId, SkinDefinition>): EntityId[] {
  const registry = registryOf(world)
  const skins = [...definitions].map(([eid, definition]) => [eid, readSkin(stateOf(world), eid, definition)] as const)
  const added: EntityId[] = []
  try {
    for (const [eid, data] of skins) {
      const isNew = !registry.skins.has(eid)
      registry.add(eid, data)
      if (isNew) added.push(eid)
    }
  } catch (error) {
    for (const eid of added) registry.remove(eid)
    throw error
  }
  return [...definitions.keys()]
}

/** Gives an entity a skin, in place of any that it has. `cloneHierarchy` copies it, onto the copied joints. */
export function addSkin(world: World, eid: EntityId, definition: SkinDefinition): void {
  registryOf(world).add(eid, readSkin(stateOf(world), eid, definition))
}

/** Frees the skin's room in the buffer, as removing the entity does. */
export function removeSkin(world: World, eid: EntityId): void {
  requireEntity(stateOf(world), eid)
  registryOf(world).remove(eid)
}

/** A culled skin is not computed. It is right again after the first `skinMatrixSystem` in which it is not culled. */
export function setSkinCulled(world: World, eid: EntityId, culled: boolean): void {
  registryOf(world).schedule.setCulled(skinOf(world, eid).slot, Boolean(culled))
}

/** Computes the palette of every skin that is not culled and whose joints moved. Run it after `transformSystem`. */
export function skinMatrixSystem<W extends World>(world: W): W {
  registryOf(world).update()
  return world
}

/** A live view of the skin's palette: per joint, its `LocalToWorld` · its inverse bind matrix, in 16 floats. */
export function getSkinMatrices(world: World, eid: EntityId): Float32Array {
  return skinOf(world, eid).palette
}

/** Where the skin's palette starts in `getSkinBuffer`, counted in matrices. It holds for the life of the skin. */
export function getSkinOffset(world: World, eid: EntityId): number {
  return skinOf(world, eid).offset
}

/** A live view of all palettes, for a single upload. Get it again after adding or removing skins. */
export function getSkinBuffer(world: World): Float32Array {
  return registryOf(world).buffer
}
