import type { EntityId, World } from 'bitecs'
import { requireEntity, requireTransform } from '../../ecs/checks.js'
import { faultInNumbers, show, TransformError } from '../../errors/errors.js'
import { newVector } from '../../maths/scratch.js'
import { readPoint, type Vector } from '../../maths/vectors.js'
import { defineFeature, type Feature } from '../../world/features.js'
import { stateOf } from '../../world/state.js'
import { boundsOf } from './bounds.js'

const resultsOf = defineFeature('frustum results', (): Feature & { list: EntityId[] } => ({ list: [] }))

/** Gives the entity a bounding sphere in its own space, which follows `LocalToWorld`. Clones get a copy. */
export function setBounds(world: World, eid: EntityId, center: Vector, radius: number): void {
  requireTransform(stateOf(world).entities, eid)
  const list = readPoint(eid, 'center', center, newVector(), true)
  if (!(typeof radius === 'number' && radius >= 0)) {
    throw new TransformError('bad-value', `Entity ${eid}: radius is ${show(radius)}. Pass a number, 0 or more.`)
  }
  boundsOf(world).set(eid, list, radius)
}

/** Takes the entity's bounding sphere away, as removing the entity does. */
export function removeBounds(world: World, eid: EntityId): void {
  const { entities, features } = stateOf(world)
  requireEntity(entities, eid)
  // Starting the feature would take room.
  if (features.byName.has('bounds')) boundsOf(world).delete(eid)
}

/**
 * The entities whose spheres reach into a view, as of the last update. `viewProjection` is projection · view,
 * column-major, with any depth range. The array is reused, so copy it to keep it past the next call.
 */
export function queryFrustum(world: World, viewProjection: ArrayLike<number>): readonly EntityId[] {
  const fault = faultInNumbers(viewProjection, 16, true)
  if (fault) throw new TransformError('bad-value', `viewProjection ${fault}. Pass projection · view as a flat list.`)
  const bounds = boundsOf(world)
  const { list } = resultsOf(world)
  bounds.volume.clear().addFrustum(viewProjection)
  bounds.select(bounds.live)
  for (let index = 0; index < bounds.selectedCount; index++) list[index] = bounds.selected[index]
  list.length = bounds.selectedCount
  return list
}
