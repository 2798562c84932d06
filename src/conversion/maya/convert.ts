import type { EntityId, World } from 'bitecs'
import type { EulerOrder } from '../../components/types.js'
import { convert, type ConversionOptions } from '../convert.js'
import { readFlag, readOptional, requireObject, type NodeSpec, type Source } from '../source.js'
import { describeRig, readFixedRotation, readOrder, readRadians, readScale } from '../rig.js'

/** A Maya transform or joint, by its attribute names. Angles are in degrees. */
export interface MayaNode {
  readonly name?: string
  readonly translate?: ArrayLike<number>
  readonly rotate?: ArrayLike<number>
  readonly scale?: ArrayLike<number>
  /** XY, XZ and YZ. */
  readonly shear?: ArrayLike<number>
  /** By name, or by Maya's number from 0 to 5. */
  readonly rotateOrder?: EulerOrder | Lowercase<EulerOrder> | number
  readonly rotateAxis?: ArrayLike<number>
  readonly rotatePivot?: ArrayLike<number>
  readonly rotatePivotTranslate?: ArrayLike<number>
  readonly scalePivot?: ArrayLike<number>
  readonly scalePivotTranslate?: ArrayLike<number>
  readonly jointOrient?: ArrayLike<number>
  /** Off unless given. */
  readonly segmentScaleCompensate?: boolean
  readonly children?: readonly MayaNode[]
}

/** Maya numbers the orders differently from FBX, and from our order of precedence. */
const NUMBERED_ORDERS: readonly EulerOrder[] = ['XYZ', 'YZX', 'ZXY', 'XZY', 'YXZ', 'ZYX']

function describe(node: MayaNode, parent: { node: MayaNode } | undefined): NodeSpec {
  requireObject(node)
  const { rotateOrder } = node
  const vector = (name: keyof MayaNode): Float64Array | undefined => readOptional(node[name], name, 3)
  const spec = describeRig({
    translation: vector('translate'),
    angles: readRadians(node.rotate, 'rotate'),
    order: readOrder(
      typeof rotateOrder === 'number' ? (NUMBERED_ORDERS[rotateOrder] ?? rotateOrder) : rotateOrder,
      'rotateOrder',
    ),
    preRotation: readFixedRotation(node.jointOrient, 'jointOrient'),
    postRotation: readFixedRotation(node.rotateAxis, 'rotateAxis'),
    rotationOffset: vector('rotatePivotTranslate'),
    rotationPivot: vector('rotatePivot'),
    scaleOffset: vector('scalePivotTranslate'),
    scalePivot: vector('scalePivot'),
    scale: readScale(node.scale, 'scale'),
    shear: vector('shear'),
  })
  const compensates = readFlag(node.segmentScaleCompensate, 'segmentScaleCompensate')
  return compensates && parent ? { ...spec, cancels: readScale(parent.node.scale, 'scale') } : spec
}

const MAYA: Source<MayaNode> = { describe, children: (node) => node.children, name: (node) => node.name }

/** Converts Maya transforms and joints to live Euler, pivot and `ParentScaleInverse` components where they are exact. */
export function convertMaya(
  world: World,
  roots: MayaNode | readonly MayaNode[],
  options: ConversionOptions<MayaNode> = {},
): Map<MayaNode, EntityId> {
  return convert(world, roots, MAYA, options)
}
