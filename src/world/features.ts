import type { EntityId, World } from 'bitecs'
import type { TransformWarning } from '../components/types.js'
import { Arena } from '../memory/arena.js'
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
  /** The entity has gained or lost the Prefab tag. */
  prefabChanged?(eid: EntityId): void
  /** The clones have their transforms. If it throws, they are removed again. */
  cloned?(clones: ReadonlyMap<EntityId, EntityId>): void
  /** Adds to the findings of `validateTransforms`. */
  validate?(findings: TransformWarning[]): void
  released?(): void
}

/** What a feature needs in order to take room and start a kernel. */
export type FeatureParts = Parts<'features' | 'storage' | 'settings' | 'kernels'>

/** The features that a world has used so far. */
export class Features {
  readonly components = new Set<object>()
  arena: Arena | undefined
  readonly byName = new Map<string, Feature>()
  /** Replaced, never edited, so that a feature may be added while they are being told of something. */
  all: readonly Feature[] = []

  add(feature: Feature, name?: string): void {
    this.all = [...this.all, feature]
    if (name) this.byName.set(name, feature)
    for (const component of feature.components ?? []) this.components.add(component)
  }

  delete(feature: Feature): void {
    this.all = this.all.filter((other) => other !== feature)
    for (const [name, named] of this.byName) if (named === feature) this.byName.delete(name)
  }

  notify(event: 'removing' | 'transformLost' | 'removed' | 'componentsChanged' | 'prefabChanged', eid: EntityId): void {
    const { all } = this
    for (let index = 0; index < all.length; index++) all[index][event]?.(eid)
  }

  cloned(clones: ReadonlyMap<EntityId, EntityId>): void {
    for (const feature of this.all) feature.cloned?.(clones)
  }
}

/** Gives the accessor for a feature, which creates it in each world on first use. */
export function defineFeature<Own extends Feature>(
  name: string,
  create: (state: TransformState) => Own,
): (world: World) => Own {
  return (world) => {
    const state = stateOf(world)
    if (!state.features.byName.has(name)) state.features.add(create(state), name)
    return state.features.byName.get(name) as Own
  }
}

/** The room that features share in the world's memory. */
export function arenaOf({ features, storage, settings }: FeatureParts): Arena {
  return (features.arena ??= new Arena(storage.buffer, storage.layout.arenaAt, settings.featureMemory))
}
