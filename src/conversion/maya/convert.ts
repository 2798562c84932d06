import type { EntityId, World } from 'bitecs'
import { MATRIX } from '../../components/catalog.js'
import type { EulerOrder } from '../../components/types.js'
import { show } from '../../errors/errors.js'
import { convert, type ConversionOptions } from '../convert.js'
import { describeRig, readFixedRotation, readOrder, readRadians, readScale } from '../rig.js'
import { joinCaveats, NodeFault, readFlag, readOptional, requireObject, type NodeSpec, type Source } from '../source.js'
import { findUnsupported } from '../unsupported.js'

/** A Maya transform or joint, by its attribute names. Angles are in degrees. */
export interface MayaNode {
  readonly name?: string
  /** A joint has no pivots or shear, and only a joint compensates, for a joint. With no type, a node may do all of it. */
  readonly type?: 'joint' | 'transform'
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
  /** On unless given. When off, the entity gets no parent. */
  readonly inheritsTransform?: boolean
  /** 16 numbers, with the translation at 12 to 14, as Maya lists them. */
  readonly offsetParentMatrix?: ArrayLike<number>
  readonly children?: readonly MayaNode[]
}

/** Maya numbers the orders differently from FBX, and from our order of precedence. */
const NUMBERED_ORDERS: readonly EulerOrder[] = ['XYZ', 'YZX', 'ZXY', 'XZY', 'YXZ', 'ZYX']

// prettier-ignore
const ATTRIBUTES = [
  'translate', 'rotate', 'scale', 'shear', 'rotateOrder', 'rotateAxis', 'rotatePivot', 'rotatePivotTranslate',
  'scalePivot', 'scalePivotTranslate', 'jointOrient', 'segmentScaleCompensate', 'inheritsTransform',
  'offsetParentMatrix',
]

function describe(node: MayaNode, parent: { node: MayaNode } | undefined): NodeSpec {
  requireObject(node)
  const { rotateOrder, type } = node
  if (type !== undefined && typeof type !== 'string')
    throw new NodeFault(`type must be "joint" or "transform", but is ${show(type)}`)
  const vector = (name: keyof MayaNode): Float64Array | undefined =>
    type === 'joint' ? undefined : readOptional(node[name], name, 3)
  const { live, caveat } = describeRig({
    translation: readOptional(node.translate, 'translate', 3),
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
  const compensates = readFlag(node.segmentScaleCompensate, 'segmentScaleCompensate') && type !== 'transform'
  const offset = readOptional(node.offsetParentMatrix, 'offsetParentMatrix', 16)
  const isOffset = offset?.some((value, index) => value !== MATRIX.identity[index])
  return {
    live,
    caveat: joinCaveats(caveat, isOffset && 'has an offsetParentMatrix, which was baked into its values'),
    cancels:
      compensates && parent && parent.node.type !== 'transform' ? readScale(parent.node.scale, 'scale') : undefined,
    offset: isOffset ? offset : undefined,
    skipsParent: !readFlag(node.inheritsTransform ?? true, 'inheritsTransform'),
    unsupported: findUnsupported(node, ATTRIBUTES),
  }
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
