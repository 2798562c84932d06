import { quat } from 'gl-matrix'
import type { EulerOrder } from '../../components/types.js'
import { readFixedRotation, readOrder, readRadians, readScale, type Rig } from '../rig.js'
import { readFlag, readOptional } from '../source.js'

/** An FBX node's transform properties. Angles are in degrees. */
export interface FbxNode {
  readonly name?: string
  readonly translation?: ArrayLike<number>
  readonly rotation?: ArrayLike<number>
  readonly scaling?: ArrayLike<number>
  readonly rotationOrder?: EulerOrder
  readonly preRotation?: ArrayLike<number>
  readonly postRotation?: ArrayLike<number>
  /** True unless given. When false, the order is XYZ, and there is no pre- or post-rotation. */
  readonly rotationActive?: boolean
  readonly rotationOffset?: ArrayLike<number>
  readonly rotationPivot?: ArrayLike<number>
  readonly scalingOffset?: ArrayLike<number>
  readonly scalingPivot?: ArrayLike<number>
  /** 1 (the default) is the plain product, 2 cancels the parent's scale, and 0 applies it after the rotations. */
  readonly inheritType?: number
  /** For inherit type 0: a clip will scale the parent unevenly, even if it is even now. `readFbx` sets this. */
  readonly parentWillStretch?: boolean
  /** What else moves the node in its file, such as a constraint. Conversion warns of it. */
  readonly unsupported?: readonly string[]
  readonly children?: readonly FbxNode[]
}

export function readFbxRig(node: FbxNode): Rig {
  const vector = (name: keyof FbxNode): Float64Array | undefined => readOptional(node[name], name, 3)
  const active: FbxNode = readFlag(node.rotationActive ?? true, 'rotationActive') ? node : {}
  const postRotation = readFixedRotation(active.postRotation, 'postRotation')
  if (postRotation) quat.conjugate(postRotation, postRotation)
  return {
    translation: vector('translation'),
    angles: readRadians(node.rotation, 'rotation'),
    order: readOrder(active.rotationOrder, 'rotationOrder'),
    preRotation: readFixedRotation(active.preRotation, 'preRotation'),
    postRotation,
    rotationOffset: vector('rotationOffset'),
    rotationPivot: vector('rotationPivot'),
    scaleOffset: vector('scalingOffset'),
    scalePivot: vector('scalingPivot'),
    scale: readScale(node.scaling, 'scaling'),
  }
}
