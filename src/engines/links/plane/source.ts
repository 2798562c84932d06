// Converts a 2D engine's objects to the components of `addTransform2d`.
import type { EntityId, World } from 'bitecs'
import { Id } from '../../../components/ids.js'
import { Blueprint } from '../../../conversion/blueprint.js'
import { convert, type ConversionOptions } from '../../../conversion/convert.js'
import { NodeFault, readNumbers, requireObject, type NodeSpec, type Source } from '../../../conversion/source.js'
import { giveComponents2d } from '../../../features/2d/components.js'
import { finishEdit } from '../../../hierarchy/helper-call.js'
import { fromPlane, newPlaneMatrix } from '../../../maths/plane.js'
import { newMatrix } from '../../../maths/scratch.js'
import { stateOf } from '../../../world/state.js'
import type { PlaneDriver } from './driver.js'
import { planeLinkOf } from './link.js'
import { composeValues, Flat, newValues } from './values.js'

function describeValues(values: Float64Array): NodeSpec {
  const [x, y, rotation, scaleX, scaleY, skewX, skewY, pivotX, pivotY, originX, originY] = values
  const pivot = [pivotX + originX, pivotY + originY, 0]
  const live = Blueprint.fromTrs([x + originX, y + originY, 0], undefined, undefined)
  live.set(Id.RotationEulerXYZ, [0, 0, rotation])
  if (skewX !== 0 || skewY !== 0) {
    // Skew, scale and pivot all lie to the right of the rotation, so the position and the angle stay live.
    const rest = values.slice().fill(0, Flat.X, Flat.Rotation + 1)
    rest.set([pivot[0], pivot[1], 0, 0], Flat.PivotX)
    return { live: live.set(Id.CompositeScale, fromPlane(newMatrix(), composeValues(newPlaneMatrix(), rest))) }
  }
  const offset = pivot.map((value) => 0 - value)
  live.set(Id.NonUniformScale, [scaleX, scaleY, 1]).setUnlessIdentity(Id.ScalePivot, pivot, Id.CompositeScale)
  return { live: live.setUnlessIdentity(Id.ScalePivotTranslation, offset) }
}

export function describeObject<Thing>(driver: PlaneDriver<Thing>, thing: Thing): NodeSpec {
  requireObject(thing)
  const wanted = driver.check(thing, 'pull')
  if (wanted) throw new NodeFault(`it must be ${wanted}`)
  const values = newValues()
  planeLinkOf(thing)?.showLocals()
  driver.readLocal(thing, values)
  return describeValues(readNumbers(values, 'its position, rotation, scale, skew, pivot and origin', Flat.Length))
}

export function convertPlane<Thing>(
  world: World,
  roots: Thing | readonly Thing[],
  source: Source<Thing>,
  options: ConversionOptions<Thing>,
): Map<Thing, EntityId> {
  const state = stateOf(world)
  function onNode(thing: Thing, eid: EntityId): void {
    // The top of a partial hierarchy has been given a quaternion.
    if (state.entities.has(eid, Id.Rotation)) giveComponents2d(state, eid)
    finishEdit(state)
    options.onNode?.(thing, eid)
  }
  return convert(world, roots, source, { ...options, onNode })
}
