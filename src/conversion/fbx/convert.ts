import type { EntityId, World } from 'bitecs'
import { mat4 } from 'gl-matrix'
import { show } from '../../errors/errors.js'
import { product } from '../../maths/product.js'
import { newMatrix } from '../../maths/scratch.js'
import { convert, type ConversionOptions } from '../convert.js'
import { describeRig, readScale, type Rig } from '../rig.js'
import { joinCaveats, NodeFault, requireObject, type NodeSpec, type Source } from '../source.js'
import { findUnsupported } from '../unsupported.js'
import { cancelsParentScale, hasPivots, poseFbxNode, type FbxPose } from './inherit.js'
import { readFbxRig, type FbxNode } from './node.js'

// prettier-ignore
const ATTRIBUTES = [
  'translation', 'rotation', 'scaling', 'rotationOrder', 'preRotation', 'postRotation', 'rotationActive',
  'rotationOffset', 'rotationPivot', 'scalingOffset', 'scalingPivot', 'inheritType',
]

function caveatOf(rig: Rig, inheritType: number, pose: FbxPose): string {
  const inherits = inheritType === 0 || pose.inherited.some((factor) => factor !== 1)
  return joinCaveats(
    pose.caveat,
    inherits && "has or is under inherit type 0, so it will not follow a change in its ancestors' scale exactly",
    pose.cancels &&
      hasPivots(rig) &&
      "cancels its parent's scale and has pivots, so its origin holds only for this pose and its clips",
  )
}

function createSource(): Source<FbxNode> {
  /** With each pose, the node's world matrix without its scale. */
  const known = new Map<FbxNode, { pose: FbxPose; unscaled: Float64Array }>()
  return {
    children: (node) => node.children,
    name: (node) => node.name,
    describe(node, parent): NodeSpec {
      requireObject(node)
      const { inheritType = 1 } = node
      if (![0, 1, 2].includes(inheritType))
        throw new NodeFault(`inheritType must be 0, 1 or 2, but is ${show(inheritType)}`)
      const rig = readFbxRig(node)
      const above = parent && known.get(parent.node)!
      const cancelled = above && cancelsParentScale(node, above.pose.scale) ? above : undefined
      const pose = poseFbxNode(rig, inheritType, cancelled?.pose)
      const rotation = describeRig({ ...rig, scale: readScale(undefined, '') }).live.localMatrix()
      const unscaled = product(cancelled?.unscaled ?? parent?.world ?? newMatrix(), rotation)
      known.set(node, { pose, unscaled })

      const listed = Array.isArray(node.unsupported) ? node.unsupported.slice(0, 16) : []
      const unsupported = [...listed, ...findUnsupported(node, ATTRIBUTES)]
      const spec = {
        live: pose.live,
        cancels: pose.cancels,
        unsupported,
        caveat: caveatOf(rig, parent ? inheritType : 1, pose),
      }
      const { local, cancels } = pose
      if (!local || !cancels) return spec
      if (inheritType === 2 || cancels.every(Boolean)) return { ...spec, local }
      // ParentScaleInverse cannot undo a scale of 0, yet type 0 moves that to another axis.
      const world = mat4.scale(newMatrix(), unscaled, pose.scale) as Float64Array
      world.set(product(parent!.world, local).subarray(12), 12)
      return { ...spec, world }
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
