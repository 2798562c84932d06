import type { EntityId, World } from 'bitecs'
import { mat4, quat, vec3 } from 'gl-matrix'
import type { EulerOrder } from '../../components/types.js'
import { show } from '../../errors/errors.js'
import { diagonalOf, isAxisAligned, isUniform, readAxis } from '../../maths/axes.js'
import { eulerToQuaternion } from '../../maths/euler.js'
import { newMatrix, newQuaternion, newVector } from '../../maths/scratch.js'
import { convert, type ConversionOptions } from '../convert.js'
import { describeRig, readFixedRotation, readOrder, readRadians, readScale, type Rig } from '../rig.js'
import { NodeFault, readOptional, requireObject, type NodeSpec, type Source } from '../source.js'

/** An FBX node's transform properties. Angles are in degrees. */
export interface FbxNode {
  readonly name?: string
  readonly translation?: ArrayLike<number>
  readonly rotation?: ArrayLike<number>
  readonly scaling?: ArrayLike<number>
  readonly rotationOrder?: EulerOrder
  readonly preRotation?: ArrayLike<number>
  readonly postRotation?: ArrayLike<number>
  readonly rotationOffset?: ArrayLike<number>
  readonly rotationPivot?: ArrayLike<number>
  readonly scalingOffset?: ArrayLike<number>
  readonly scalingPivot?: ArrayLike<number>
  /** 1 (the default) is the plain product, 2 cancels the parent's scale, and 0 applies it after the rotations. */
  readonly inheritType?: number
  readonly children?: readonly FbxNode[]
}

function readRig(node: FbxNode): Rig {
  const vector = (name: keyof FbxNode): Float64Array | undefined => readOptional(node[name], name, 3)
  const postRotation = readFixedRotation(node.postRotation, 'postRotation')
  if (postRotation) quat.conjugate(postRotation, postRotation)
  return {
    translation: vector('translation'),
    angles: readRadians(node.rotation, 'rotation'),
    order: readOrder(node.rotationOrder, 'rotationOrder'),
    preRotation: readFixedRotation(node.preRotation, 'preRotation'),
    postRotation,
    rotationOffset: vector('rotationOffset'),
    rotationPivot: vector('rotationPivot'),
    scaleOffset: vector('scalingOffset'),
    scalePivot: vector('scalingPivot'),
    scale: readScale(node.scaling, 'scaling'),
  }
}

function rotationUnder(rotation: Float64Array, { preRotation, angles, order, postRotation }: Rig): Float64Array {
  const result = rotation.slice()
  for (const factor of [preRotation, eulerToQuaternion(newQuaternion(), angles, order), postRotation]) {
    if (factor) quat.multiply(result, result, factor)
  }
  return result
}

/** Inherit type 0: world = all the rotations · the parent's world scale · the node's scale, at the usual position. */
function describeScaleLast(rig: Rig, parentToWorld: Float64Array, parentRotation: Float64Array): NodeSpec {
  const plain = describeRig(rig)
  const parentScale = mat4.fromQuat(newMatrix(), quat.conjugate(newQuaternion(), parentRotation)) as Float64Array
  mat4.multiply(parentScale, parentScale, parentToWorld)
  const world = mat4.fromQuat(newMatrix(), rotationUnder(parentRotation, rig)) as Float64Array
  mat4.scale(world, mat4.multiply(world, world, parentScale), rig.scale)
  const origin = readAxis(newVector(), plain.live.localMatrix(), 3)
  world.set(vec3.transformMat4(origin, origin, parentToWorld), 12)

  const caveat = [plain.caveat, "has inherit type 0, so it will not follow a change in its ancestors' scale exactly"]
    .filter(Boolean)
    .join(', and ')
  const cancels = diagonalOf(parentScale)
  if (isUniform(cancels) || !isAxisAligned(parentScale)) return { ...plain, world, caveat }
  // Cancelling the parent's scale and applying it again after the rotation keeps the angles live.
  return {
    ...describeRig({ ...rig, scale: rig.scale.map((value, axis) => value * cancels[axis]) }),
    cancels,
    world,
    caveat,
  }
}

function createSource(): Source<FbxNode> {
  const worldRotations = new Map<FbxNode, Float64Array>()
  return {
    children: (node) => node.children,
    name: (node) => node.name,
    describe(node, parent): NodeSpec {
      requireObject(node)
      const { inheritType = 1 } = node
      if (![0, 1, 2].includes(inheritType))
        throw new NodeFault(`inheritType must be 0, 1 or 2, but is ${show(inheritType)}`)
      const rig = readRig(node)
      const parentRotation = parent ? worldRotations.get(parent.node)! : newQuaternion()
      worldRotations.set(node, rotationUnder(parentRotation, rig))
      if (!parent || inheritType === 1) return describeRig(rig)
      if (inheritType === 0) return describeScaleLast(rig, parent.world, parentRotation)
      return { ...describeRig(rig), cancels: readScale(parent.node.scaling, 'scaling') }
    },
  }
}

/** Converts FBX nodes of all three inherit types to live Euler and pivot components where they are exact. */
export function convertFbx(
  world: World,
  roots: FbxNode | readonly FbxNode[],
  options: ConversionOptions<FbxNode> = {},
): Map<FbxNode, EntityId> {
  return convert(world, roots, createSource(), options)
}
