import type { EntityId } from 'bitecs'
import { vec3 } from 'gl-matrix'
import { has, LINK_MASK, withoutParent } from '../components/catalog.js'
import { Id, Stage } from '../components/ids.js'
import { scaleSourceOf } from '../components/plan.js'
import { requireTransform } from '../ecs/checks.js'
import { TransformError, warn } from '../errors/errors.js'
import { assign, type EditingParts } from '../hierarchy/edits.js'
import { finishEdit } from '../hierarchy/helper-call.js'
import { linkedChildren } from '../hierarchy/relatives.js'
import { reparent } from '../hierarchy/reparent.js'
import { newMatrix, newVector } from '../maths/scratch.js'
import type { Parts } from '../world/state.js'
import { currentValues } from './current-values.js'
import { fitLocalPose, requireFittable, type LocalPose } from './fit.js'
import { requireInverse, requireNoCycle } from './ownership.js'
import { combine, noteMirrors, parentSpace, worldMatrix } from './world-matrix.js'

const FIXED_FACTORS = (1 << Id.ParentScaleInverse) | (1 << Id.CompositeRotation)

type Fitting = readonly [EntityId, LocalPose]

/** The children that cancel the entity's scale, and so would move if it changed, with their present local poses. */
function compensatingChildren(state: EditingParts, eid: EntityId): Fitting[] {
  const values = currentValues(state)
  return linkedChildren(state, eid).flatMap((child): Fitting[] => {
    if (!has(state.entities.mask[child], Id.ParentScaleInverse)) return []
    const matrix = values.focus(child).read(Id.LocalToParent).slice()
    const mirrors = noteMirrors(newVector().fill(1), values)
    return [[child, { matrix, mirrors, unflattened: values.focus(child, true).read(Id.LocalToParent).slice() }]]
  })
}

/** Under a parent with no scale, no system writes ParentScaleInverse, so its last value would stay. */
function forgetParentScale(state: EditingParts, followers: readonly Fitting[]): void {
  for (const [eid] of followers) {
    const isUsers = has(state.plans.blockedStages(eid, state.entities.mask[eid]), Stage.ParentScaleInverse)
    if (!isUsers) assign(state, eid, Id.ParentScaleInverse, newMatrix())
  }
}

function isFittable(state: EditingParts, eid: EntityId): boolean {
  try {
    requireFittable(state, currentValues(state).focus(eid), FIXED_FACTORS)
    return true
  } catch (error) {
    if (error instanceof TransformError) return false
    throw error
  }
}

/** Its `mirrors` are those in the world, until `localiseMirrors`. */
function poseUnder(state: EditingParts, child: EntityId, parent: EntityId): LocalPose {
  if (parent) {
    requireTransform(state.entities, parent)
    requireNoCycle(state, parent)
  }
  const spaces = [newMatrix(), newMatrix()] as const
  parentSpace(state, child, parent, ...spaces)
  const [forOrigin, forAxes] = spaces.map((space) =>
    requireInverse(newMatrix(), space, child, `new parent, ${parent},`),
  )
  const toLocal = (toWorld: Float64Array): Float64Array => {
    const local = newMatrix()
    combine(local, forOrigin, forAxes.slice(), toWorld)
    return local
  }
  const mirrors = newVector()
  return {
    matrix: toLocal(worldMatrix(state, child, newMatrix())),
    unflattened: toLocal(worldMatrix(state, child, newMatrix(), mirrors)),
    mirrors,
  }
}

/** Takes out of an entity's mirrors in the world those that it now inherits. */
function localiseMirrors(state: EditingParts, eid: EntityId, mirrors: Float64Array): void {
  const present = newVector()
  worldMatrix(state, eid, newMatrix(), present)
  noteMirrors(vec3.multiply(mirrors, mirrors, present) as Float64Array, currentValues(state).focus(eid))
}

/** Moves `child` under a parent that `checkParent` has passed, or to the top with 0, and keeps it where it is. */
export function reparentInPlace(state: EditingParts & Parts<'settings'>, child: EntityId, parent: EntityId): void {
  requireTransform(state.entities, child)
  const oldMask = state.entities.mask[child]
  const mask = parent ? oldMask | LINK_MASK : withoutParent(oldMask)
  if (state.parenting.linkedParent(child) === parent && mask === oldMask) return

  const fittings: Fitting[] = [[child, poseUnder(state, child, parent)]]
  const values = currentValues(state)
  const wasComputed = has(values.focus(child).plan.stages, Stage.ParentScaleInverse)
  values.suppose(child, mask, parent)
  const willBeReset = wasComputed && !has(values.plan.stages, Stage.ParentScaleInverse)
  requireFittable(state, values, willBeReset ? 1 << Id.CompositeRotation : FIXED_FACTORS)
  reparent(state, child, parent)
  localiseMirrors(state, child, fittings[0][1].mirrors)

  const sheared: EntityId[] = []
  for (const [eid, pose] of fittings) {
    const followers = compensatingChildren(state, eid)
    const hadScale = scaleSourceOf(state.entities.mask[eid]) !== 0
    const outcome = fitLocalPose(state, eid, pose)
    if (hadScale && !scaleSourceOf(state.entities.mask[eid])) forgetParentScale(state, followers)
    if (outcome === 'sheared') sheared.push(eid)
    if (outcome !== 'kept')
      for (const follower of followers) if (isFittable(state, follower[0])) fittings.push(follower)
  }
  if (sheared.length === 0) return
  const message =
    `Keeping entity ${child} in place takes shear, so a CompositeScale has replaced the scale and scale pivots of ` +
    `entity ${sheared[0]} until the shear is gone. Write that matrix to scale it, or keep non-uniform scale off parents.`
  finishEdit(state)
  warn(state.settings, 'sheared', message, sheared)
}
