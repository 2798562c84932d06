// FBX's inherit types as components. Types 0 and 2 cancel the parent's scale with ParentScaleInverse. Type 0 then
// applies it again after its rotation, as a factor of its own scale, and type 2 passes on the factor that its parent has.

import { Id } from '../../components/ids.js'
import { isUniform } from '../../maths/axes.js'
import { composeParentScaleInverse } from '../../systems/parent-scale-inverse.js'
import type { Blueprint } from '../blueprint.js'
import { describeRig, type Rig } from '../rig.js'
import type { FbxNode } from './node.js'

const ONES = Float64Array.of(1, 1, 1)

/** One node's components, in one pose. */
export interface FbxPose {
  readonly live: Blueprint
  readonly caveat: string | undefined
  /** The entity's NonUniformScale, and the factor of it that comes from above. */
  readonly scale: Float64Array
  readonly inherited: Float64Array
  /** The parent's `scale`, if the entity has ParentScaleInverse. */
  readonly cancels?: Float64Array
  /** The exact local matrix in that case, which the components miss where a pivoted parent is flattened. */
  readonly local?: Float64Array
}

export function hasPivots({ rotationOffset, rotationPivot, scaleOffset, scalePivot }: Rig): boolean {
  return [rotationOffset, rotationPivot, scaleOffset, scalePivot].some((vector) => vector?.some(Boolean))
}

/** An even scale gives the same result before a rotation as after it, so it is left to the hierarchy. */
export function cancelsParentScale({ inheritType, parentWillStretch }: FbxNode, parentScale: Float64Array): boolean {
  return inheritType === 2 || (inheritType === 0 && (Boolean(parentWillStretch) || !isUniform(parentScale)))
}

/** `parent` is given where the node cancels its scale. */
export function poseFbxNode(rig: Rig, inheritType: number | undefined, parent?: FbxPose): FbxPose {
  const plain = describeRig(rig)
  if (!parent) return { live: plain.live, caveat: plain.caveat, scale: rig.scale, inherited: ONES }
  const inherited = inheritType === 0 ? parent.scale : parent.inherited
  const scale = rig.scale.map((value, axis) => value * inherited[axis])
  const { live, caveat } = describeRig({ ...rig, scale })
  const compensate = (parentScale: Id): void => {
    composeParentScaleInverse(live.read(Id.ParentScaleInverse), 1 << parentScale, parent.live)
    // Only the axes are compensated. The origin is where the plain product puts it, pivots and all.
    live.moveOriginTo(plain.live.localMatrix())
  }
  live.set(Id.ParentScaleInverse)
  compensate(Id.NonUniformScale)
  const local = live.localMatrix()
  // The system inverts the parent's scale pivot too.
  if (parent.live.has(Id.CompositeScale)) compensate(Id.CompositeScale)
  return { live, caveat, scale, inherited, cancels: parent.scale, local }
}
