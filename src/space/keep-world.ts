import type { EntityId } from 'bitecs'
import { mat4 } from 'gl-matrix'
import { has, LINK_MASK } from '../components/catalog.js'
import { maskOf, requireTransform } from '../ecs/entities.js'
import { TransformError } from '../errors/errors.js'
import { Id, Stage } from '../components/ids.js'
import type { TransformState } from '../world/state.js'
import { getChildren, linkedParent } from '../hierarchy/relatives.js'
import { makeChild, makeRoot, withoutLink } from '../hierarchy/reparent.js'
import { newMatrix, newVector } from '../maths/scratch.js'
import { currentValues } from './current-values.js'
import { fitLocalPose, requireFittable, type LocalPose } from './fit.js'
import { requireInverse, requireNoCycle } from './ownership.js'
import { worldMatrix } from './world-matrix.js'

const FIXED_FACTORS = (1 << Id.ParentScaleInverse) | (1 << Id.CompositeRotation)

type Fitting = readonly [EntityId, LocalPose]

/** The children that cancel the entity's scale, and so would move if it changed, with their present local poses. */
function compensatingChildren(state: TransformState, eid: EntityId): Fitting[] {
  const values = currentValues(state)
  return getChildren(state.world, eid).flatMap((child): Fitting[] => {
    if (!has(maskOf(state, child), Id.ParentScaleInverse)) return []
    const matrix = values.focus(child).read(Id.LocalToParent).slice()
    return [[child, { matrix, unflattened: values.focus(child, true).read(Id.LocalToParent).slice() }]]
  })
}

function isFittable(state: TransformState, eid: EntityId): boolean {
  try {
    requireFittable(state, currentValues(state).focus(eid), FIXED_FACTORS)
    return true
  } catch (error) {
    if (error instanceof TransformError) return false
    throw error
  }
}

function poseUnder(state: TransformState, child: EntityId, parent: EntityId): LocalPose {
  const worldToParent = newMatrix()
  if (parent) {
    requireTransform(state, parent)
    requireNoCycle(state, parent)
    requireInverse(worldToParent, worldMatrix(state, parent, newMatrix()), child, `new parent, ${parent},`)
  }
  const matrix = worldMatrix(state, child, newMatrix())
  const unflattened = worldMatrix(state, child, newMatrix(), newVector())
  mat4.multiply(matrix, worldToParent, matrix)
  mat4.multiply(unflattened, worldToParent, unflattened)
  return { matrix, unflattened }
}

/** Moves `child` under a parent that `checkParent` has passed, or to the top with 0, and keeps it where it is. */
export function reparentInPlace(state: TransformState, child: EntityId, parent: EntityId): void {
  requireTransform(state, child)
  const oldMask = maskOf(state, child)
  const mask = parent ? oldMask | LINK_MASK : withoutLink(oldMask)
  if (linkedParent(state, child) === parent && mask === oldMask) return

  const fittings: Fitting[] = [[child, poseUnder(state, child, parent)]]
  const values = currentValues(state)
  const wasComputed = has(values.focus(child).plan.stages, Stage.ParentScaleInverse)
  values.suppose(child, mask, parent)
  const willBeReset = wasComputed && !has(values.plan.stages, Stage.ParentScaleInverse)
  requireFittable(state, values, willBeReset ? 1 << Id.CompositeRotation : FIXED_FACTORS)
  if (parent) makeChild(state, child, parent)
  else makeRoot(state, child)

  const sheared: EntityId[] = []
  for (const [eid, pose] of fittings) {
    const followers = compensatingChildren(state, eid)
    const outcome = fitLocalPose(state, eid, pose)
    if (outcome === 'sheared') sheared.push(eid)
    if (outcome !== 'kept')
      for (const follower of followers) if (isFittable(state, follower[0])) fittings.push(follower)
  }
  if (sheared.length === 0) return
  const message =
    `Keeping entity ${child} in place takes shear, so a CompositeScale has replaced the scale and scale pivots of ` +
    `entity ${sheared[0]}. Write that matrix to scale it, or keep non-uniform scale off parents.`
  state.settings.onWarning({ code: 'sheared', message, entities: sheared })
}
