import type { EntityId, World } from 'bitecs'
import type { Id } from '../components/ids.js'
import type { TransformWarning } from '../components/types.js'
import { Arena } from '../memory/arena.js'
import { JOINT_BYTES } from '../memory/layout.js'
import { stateOf, type Parts, type TransformState } from './state.js'

/** One world's share of something beyond the core, such as skins or links. Every member is optional. */
export interface Feature {
  /** Its own bitECS components. `cloneHierarchy` leaves them to `cloned`, and `releaseTransforms` takes them off. */
  readonly components?: readonly object[]
  /** `removeEntity` has begun, and no observer has run yet. */
  removing?(eid: EntityId): void
  /** The entity has lost LocalToWorld, on its own or by being removed. Call neither bitECS nor the user's code. */
  transformLost?(eid: EntityId): void
  /** The entity is gone, and its id may be recycled next. Call neither bitECS nor the user's code. */
  removed?(eid: EntityId): void
  /** The entity has gained or lost a built-in component. Call neither bitECS nor the user's code. */
  componentsChanged?(eid: EntityId): void
  /** A helper or `set` has written the whole of a component. Call neither bitECS nor the user's code. */
  written?(eid: EntityId, id: Id): void
  /** The entity has gained or lost the Prefab tag. */
  prefabChanged?(eid: EntityId): void
  /** The clones have their transforms. If it throws, they are removed again. */
  cloned?(clones: ReadonlyMap<EntityId, EntityId>): void
  /** Adds to the findings of `validateTransforms`. */
  validate?(findings: TransformWarning[]): void
  /** `releaseTransforms` has begun, and the entities still have their components. */
  releasing?(): void
  released?(): void
}

/** What the world-space helpers and diagnosis must know of the entities in `storage.customInheritance`. */
export interface InheritanceModes {
  /** Turns the parent's world matrix, which both hold, into the ones that act on the entity's origin and on its axes. */
  adaptParent(eid: EntityId, forOrigin: Float64Array, forAxes: Float64Array): void
  /** Turns the parent's mirrors, as `worldMatrix` counts them, into those that the entity inherits. */
  adaptMirrors(eid: EntityId, signs: Float64Array, forAxes: Float64Array): void
  /** Whether the entity's local matrix has no effect. */
  copiesParent(eid: EntityId): boolean
  formula(eid: EntityId): string
}

/** What the helpers must know of the entities that are shown between fixed steps. */
interface Interpolation {
  has(eid: EntityId): boolean
  /** Whether the arrays may hold other values than the true ones: for this entity, or with 0 for any. */
  isBlending(eid: EntityId): boolean
  /** Replaces the shown numbers in `value`, which is the component as it stands, with the true ones. */
  correct(eid: EntityId, id: Id, value: Float64Array): void
}

/** What a feature needs in order to take room and start a kernel. */
export type FeatureParts = Parts<'features' | 'storage' | 'settings' | 'kernels'>

/** The features that a world has used so far. */
export class Features {
  arena: Arena | undefined
  /** Set by the inheritance feature. */
  modes: InheritanceModes | undefined
  /** Set by the feature that shows entities between steps. */
  motion: Interpolation | undefined
  /** The `PlainReader` of the world-space helpers, kept here, where it is quicker to find than in a map. */
  plainReader: object | undefined
  readonly byName = new Map<string, Feature>()
  /** Replaced, never edited, so that a feature may be added while they are being told of something. */
  all: readonly Feature[] = []

  notify(
    event: 'removing' | 'transformLost' | 'removed' | 'componentsChanged' | 'prefabChanged' | 'written',
    eid: EntityId,
    id?: Id,
  ): void {
    const { all } = this
    for (let index = 0; index < all.length; index++) all[index][event]?.(eid, id!)
  }
}

// These are functions rather than methods, so that a bundle with no feature leaves them out.

export function addFeature(features: Features, feature: Feature, name?: string): void {
  features.all = [...features.all, feature]
  if (name) features.byName.set(name, feature)
}

export function deleteFeature(features: Features, feature: Feature): void {
  features.all = features.all.filter((other) => other !== feature)
  for (const [name, named] of features.byName) if (named === feature) features.byName.delete(name)
}

/** The bitECS components that the features keep for themselves. */
export function componentsOfFeatures({ all }: Features): object[] {
  return all.flatMap(({ components = [] }) => components)
}

/** Gives the accessor for a feature, which creates it in each world on first use. */
export function defineFeature<Own extends Feature>(
  name: string,
  create: (state: TransformState) => Own,
): (world: World) => Own {
  return (world) => {
    const state = stateOf(world)
    if (!state.features.byName.has(name)) addFeature(state.features, create(state), name)
    return state.features.byName.get(name) as Own
  }
}

/** The room that features share in the world's memory. */
export function arenaOf({ features, storage, settings }: FeatureParts): Arena {
  if (!features.arena) {
    const start = storage.layout.arenaAt + settings.jointCapacity * JOINT_BYTES
    addFeature(features, (features.arena = new Arena(storage.buffer, start, settings.featureMemory)))
  }
  return features.arena
}
