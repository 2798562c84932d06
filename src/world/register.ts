import { getAllEntities, removeComponent, type World } from 'bitecs'
import { contentsOf } from '../ecs/internals.js'
import { IDS, idsIn } from '../components/catalog.js'
import { fitsCapacity, maskOf } from '../ecs/entities.js'
import { TransformError } from '../errors/errors.js'
import { Id } from '../components/ids.js'
import { findState, stateOf, storeState, TransformState, type Settings } from './state.js'
import { createStores, emptyStores } from '../ecs/stores.js'
import type { TransformComponents, TransformOptions } from '../components/types.js'
import { requireIdle } from '../update/update.js'
import { createMatrixAccess, observeAccess } from './accessors.js'
import { startBackend } from '../update/backends.js'
import { observeMembership } from './membership.js'
import { resolveSettings } from './settings.js'

function requireSameSettings(settings: Settings, options: TransformOptions): void {
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined || value === settings[name as keyof Settings]) continue
    throw new TransformError(
      'registered',
      `This world is registered with another ${name}. Use getTransformComponents, or releaseTransforms first.`,
    )
  }
}

/**
 * Sets a world up and returns its components, whose arrays never move. Calling it again returns the same ones.
 * After `resetWorld` or `releaseTransforms`, it starts afresh.
 */
export function registerTransforms(world: World, options: TransformOptions = {}): TransformComponents {
  if (!contentsOf(world)) throw new TransformError('bad-world', 'Pass registerTransforms a world from createWorld().')
  const existing = findState(world)
  if (existing) {
    requireSameSettings(existing.settings, options)
    return existing.components
  }
  const settings = resolveSettings(options)
  const { storage, backend, memory } = startBackend(settings)
  const components = createStores(
    storage,
    settings.capacity,
    createMatrixAccess(() => state),
  )
  const state: TransformState = new TransformState(world, settings, storage, components, backend, memory)
  // LocalToWorld is first to hear of a removal, which spares the others from saving a matrix that is about to go.
  for (const id of new Set([Id.LocalToWorld, ...IDS])) {
    observeMembership(state, id)
    observeAccess(state, id)
  }
  storeState(world, state)
  return components
}

/** The components that `registerTransforms` made for this world. */
export function getTransformComponents(world: World): TransformComponents {
  return stateOf(world).components
}

/** Which backend runs this world. */
export function getBackend(world: World): 'simd' | 'js' {
  return stateOf(world).memory ? 'simd' : 'js'
}

/**
 * Takes the transform components off every entity, undoes links to engines, stops threads, and lets go of the memory.
 * The entities and their other components stay. Does nothing on a world that is not registered.
 */
export function releaseTransforms(world: World): void {
  const state = findState(world)
  if (!state) return
  requireIdle(state)
  for (const eid of getAllEntities(world)) {
    const ids = fitsCapacity(state, eid) ? idsIn(maskOf(state, eid)) : []
    if (ids.length > 0) removeComponent(world, eid, ...ids.map((id) => state.byId[id]))
  }
  for (const cleanUp of state.cleanups) cleanUp()
  emptyStores(state.byId)
  storeState(world, undefined)
}
