import { getAllEntities, removeComponent, type World } from 'bitecs'
import { idsIn } from '../components/catalog.js'
import type { TransformComponents, TransformOptions } from '../components/types.js'
import { contentsOf, isInWorld, usesVersioning } from '../ecs/internals.js'
import { emptyStores } from '../ecs/stores.js'
import { requireSupportedBitecs } from '../ecs/version-check.js'
import { TransformError, warn } from '../errors/errors.js'
import { warnOfUnknownOptions } from '../errors/options.js'
import { createState } from './create-state.js'
import { componentsOfFeatures } from './features.js'
import { resolveSettings } from './settings.js'
import { findState, stateOf, storeState, type Settings, type TransformState } from './state.js'

/** Only the handler may change, as it does on a hot reload. */
function renewSettings(settings: Settings, options: TransformOptions): void {
  for (const [name, value] of Object.entries(settings)) {
    if (name === 'onWarning' || (options[name as keyof Settings] ?? value) === value) continue
    throw new TransformError(
      'registered',
      `This world is registered with another ${name}. Use getTransformComponents, or releaseTransforms first.`,
    )
  }
  if (options.onWarning) Object.assign(settings, { onWarning: resolveSettings(options).onWarning })
}

/**
 * Sets a world up and returns its components, whose arrays never move. Calling it again returns the same ones,
 * and may replace `onWarning`.
 * After `resetWorld` or `releaseTransforms`, it starts afresh.
 */
export function registerTransforms(world: World, options: TransformOptions = {}): TransformComponents {
  if (!contentsOf(world)) throw new TransformError('bad-world', 'Pass registerTransforms a world from createWorld().')
  const state = findState(world) ?? startState(world, resolveSettings(options))
  renewSettings(state.settings, options)
  warnOfUnknownOptions(state.settings, options, state.settings)
  return state.components
}

function startState(world: World, settings: Settings): TransformState {
  requireSupportedBitecs(world)
  const state = createState(world, settings)
  storeState(world, state)
  if (usesVersioning(world)) {
    const message = 'This world uses withVersioning, whose recycled ids can have no transform. Create it without.'
    warn(settings, 'versioned-ids', message)
  }
  return state
}

/** The components that `registerTransforms` made for this world. */
export function getTransformComponents(world: World): TransformComponents {
  return stateOf(world).components
}

/** Which backend runs this world. */
export function getBackend(world: World): 'simd' | 'js' {
  return stateOf(world).kernels.memory ? 'simd' : 'js'
}

/**
 * Takes the transform components off every entity, undoes links to engines, stops threads, and lets go of the memory.
 * The entities and their other components stay. Does nothing on a world that is not registered.
 */
export function releaseTransforms(world: World): void {
  const state = findState(world)
  if (!state) return
  const { entities, features } = state
  state.updater.requireIdle()
  for (const feature of features.all) feature.releasing?.()
  for (const eid of getAllEntities(world)) {
    if (!entities.fits(eid)) continue
    for (const id of idsIn(entities.mask[eid])) entities.remove(eid, id)
  }
  const errors = entities.announce() ?? []
  const ofFeatures = componentsOfFeatures(features)
  for (const feature of features.all) {
    try {
      feature.released?.()
    } catch (error) {
      errors.push(error)
    }
  }
  for (const eid of getAllEntities(world)) if (isInWorld(world, eid)) removeComponent(world, eid, ...ofFeatures)
  for (const undo of entities.hooks.undoings) undo()
  entities.hooks.undoings.clear()
  emptyStores(entities.stores)
  storeState(world, undefined)
  if (errors.length > 0) throw errors[0]
}
