// The transform model that Maya and FBX share, mapped to components as in section 7 of the spec.
import { mat4, quat, vec3 } from 'gl-matrix'
import { EULER_ORDERS } from '../components/catalog.js'
import { Id } from '../components/ids.js'
import type { EulerOrder } from '../components/types.js'
import { show } from '../errors/errors.js'
import { eulerToQuaternion } from '../maths/euler.js'
import { newMatrix, newQuaternion, newVector } from '../maths/scratch.js'
import { Blueprint } from './blueprint.js'
import { joinCaveats, NodeFault, readOptional, type NodeSpec } from './source.js'

type Optional = Float64Array | undefined

/** local = T · Roff · Rp · Rpre · R · Rpost · Rp⁻¹ · Soff · Sp · Shear · S · Sp⁻¹ */
export interface Rig {
  readonly translation: Optional
  readonly angles: Float64Array
  readonly order: EulerOrder
  readonly preRotation: Optional
  readonly postRotation: Optional
  readonly rotationOffset: Optional
  readonly rotationPivot: Optional
  readonly scaleOffset: Optional
  readonly scalePivot: Optional
  readonly scale: Float64Array
  readonly shear?: Optional
}

export function readRadians(degrees: unknown, what: string): Float64Array {
  return readOptional(degrees, what, 3)?.map((angle) => (angle * Math.PI) / 180) ?? newVector()
}

export function readScale(scale: unknown, what: string): Float64Array {
  return readOptional(scale, what, 3) ?? Float64Array.of(1, 1, 1)
}

/** Degrees in XYZ order as a quaternion, or nothing if they are all zero. */
export function readFixedRotation(degrees: unknown, what: string): Optional {
  const angles = readRadians(degrees, what)
  return angles.some(Boolean) ? eulerToQuaternion(newQuaternion(), angles, 'XYZ') : undefined
}

export function readOrder(value: unknown, what: string): EulerOrder {
  const order =
    value === undefined ? 'XYZ' : EULER_ORDERS.find((name) => typeof value === 'string' && name === value.toUpperCase())
  if (!order) throw new NodeFault(`${what} must be one of ${EULER_ORDERS.join(', ')}, but is ${show(value)}`)
  return order
}

/** There are two rotation components for three rotations. Returns a caveat if the angles could not stay live. */
function mapRotation(live: Blueprint, { angles, order, preRotation, postRotation }: Rig): string | undefined {
  const orderIndex = EULER_ORDERS.indexOf(order)
  if (preRotation || postRotation) live.set(Id.CompositeRotation).set(Id.PostRotation, postRotation)
  if (preRotation && postRotation) {
    const rotation = eulerToQuaternion(newQuaternion(), angles, order)
    live.set(Id.Rotation, quat.multiply(rotation, preRotation, rotation))
    return 'has a fixed rotation both before and after its angles, so the angles were baked into Rotation'
  }
  if (preRotation) live.set(Id.Rotation, preRotation).set(Id.PostRotationEulerXYZ + orderIndex, angles)
  else live.set(Id.RotationEulerXYZ + orderIndex, angles)
  return undefined
}

function mapScale(live: Blueprint, { scale, scaleOffset, scalePivot, shear }: Rig): string | undefined {
  if (!shear?.some(Boolean)) {
    // Even at 1, so that it can be animated.
    live.set(Id.NonUniformScale, scale)
    live.setUnlessIdentity(Id.ScalePivot, scalePivot, Id.CompositeScale)
    live.setUnlessIdentity(Id.ScalePivotTranslation, scaleOffset, Id.CompositeScale)
    return undefined
  }
  const pivot = scalePivot ?? newVector()
  const skew = newMatrix()
  ;[skew[4], skew[8], skew[9]] = shear
  const matrix = mat4.fromTranslation(newMatrix(), scaleOffset ?? newVector())
  mat4.translate(matrix, matrix, pivot)
  mat4.multiply(matrix, matrix, skew)
  mat4.scale(matrix, matrix, scale)
  mat4.translate(matrix, matrix, vec3.negate(newVector(), pivot))
  live.set(Id.CompositeScale, matrix)
  return 'has shear, so its scale and scale pivots were baked into CompositeScale'
}

export function describeRig(rig: Rig): NodeSpec & { live: Blueprint } {
  const live = Blueprint.fromTrs(rig.translation, undefined, undefined)
  live.setUnlessIdentity(Id.RotationPivot, rig.rotationPivot, Id.CompositeRotation)
  live.setUnlessIdentity(Id.RotationPivotTranslation, rig.rotationOffset, Id.CompositeRotation)
  return { live, caveat: joinCaveats(mapRotation(live, rig), mapScale(live, rig)) }
}
