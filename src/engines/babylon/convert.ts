import type { EntityId, World } from 'bitecs'
import { mat4, vec3 } from 'gl-matrix'
import { Id } from '../../components/ids.js'
import { Blueprint } from '../../conversion/blueprint.js'
import { convert, type ConversionOptions } from '../../conversion/convert.js'
import { readNumbers, requireObject, type NodeSpec, type Source } from '../../conversion/source.js'
import { readAxis } from '../../maths/axes.js'
import { newMatrix, newVector } from '../../maths/scratch.js'
import type { Xyz, Xyzw } from '../../maths/vectors.js'
import { readXyz, readXyzw } from '../fields.js'
import { describeAsPushed } from '../links/overrides.js'
import { invertPivot } from './local-matrix.js'

/** The parts of a Babylon `Matrix` that this package uses. */
export interface BabylonMatrix {
  readonly m: ArrayLike<number>
  clone(): BabylonMatrix
  markAsUpdated(): void
}

/** The parts of any Babylon `Node`, cameras and lights included, that this package uses. */
export interface BabylonNode {
  readonly name: string
  readonly parent: BabylonNode | null
  getChildren(): BabylonNode[]
  getClassName(): string
  getWorldMatrix(): BabylonMatrix
  computeWorldMatrix(force?: boolean): BabylonMatrix
}

/** The parts of a Babylon `TransformNode` or mesh that this package uses. */
export interface BabylonTransformNode extends BabylonNode {
  readonly position: Xyz
  readonly rotation: Xyz
  readonly rotationQuaternion: Xyzw | null
  readonly scaling: Xyz
  readonly scalingDeterminant: number
  readonly billboardMode: number
  readonly infiniteDistance: boolean
  readonly isWorldMatrixFrozen: boolean
  getPivotMatrix(): BabylonMatrix
  isUsingPostMultiplyPivotMatrix(): boolean
  unfreezeWorldMatrix(): unknown
}

/** The type of every node in a graph with this root: `Node`, for a real one. */
export type BabylonNodeOf<Root extends BabylonNode> = Root | NonNullable<Root['parent']>

export function isTransformNode(node: BabylonNode): node is BabylonTransformNode {
  return 'getPivotMatrix' in node
}

export function freshWorldMatrix(node: BabylonNode): ArrayLike<number> {
  // Only a TransformNode passes the force on to its parent.
  if (!isTransformNode(node)) node.parent?.computeWorldMatrix(true)
  node.computeWorldMatrix(true)
  return node.getWorldMatrix().m
}

export function dependsOnMoreThanParent(node: BabylonTransformNode): boolean {
  return node.billboardMode !== 0 || (node.infiniteDistance && !node.parent) || node.parent?.getClassName() === 'Bone'
}

/** With V the pivot matrix, local = T · V⁻¹ · R · S · V, or without V⁻¹ for a pre-transform. */
function withPivot(live: Blueprint, pivot: Float64Array, isUndone: boolean): NodeSpec {
  const offset = readAxis(newVector(), pivot, 3)
  if (mat4.exactEquals(pivot, mat4.fromTranslation(newMatrix(), offset))) {
    const point = vec3.negate(newVector(), offset)
    live.setUnlessIdentity(Id.ScalePivot, point, Id.CompositeScale)
    if (isUndone) live.setUnlessIdentity(Id.RotationPivot, point, Id.CompositeRotation)
    else live.setUnlessIdentity(Id.ScalePivotTranslation, offset, Id.CompositeScale)
    return { live }
  }
  if (!isUndone) {
    const scale = mat4.fromScaling(newMatrix(), live.values.get(Id.NonUniformScale) ?? [1, 1, 1])
    live.delete(Id.NonUniformScale)
    live.set(Id.CompositeScale, mat4.multiply(scale, scale, pivot))
    return { live, caveat: 'has a pre-transform matrix, so its scale was baked into CompositeScale' }
  }
  const undo = invertPivot(newMatrix(), pivot)
  const local = mat4.fromTranslation(newMatrix(), live.read(Id.Translation)) as Float64Array
  for (const factor of [undo, live.set(Id.Translation).localMatrix(), pivot]) mat4.multiply(local, local, factor)
  return { local, caveat: 'has a pivot matrix that rotates or scales, so its local matrix was baked' }
}

function describe(node: BabylonNode): NodeSpec {
  requireObject(node)
  const snapshot = (): Float64Array => readNumbers(freshWorldMatrix(node), 'its world matrix', 16)
  if (!isTransformNode(node)) return { world: snapshot() }
  if (node.isWorldMatrixFrozen) return { world: snapshot(), ignoresParent: true }
  if (dependsOnMoreThanParent(node)) {
    return { world: snapshot(), caveat: 'follows a camera or a bone, so a snapshot of it was taken' }
  }
  const [factor] = readNumbers([node.scalingDeterminant], 'scalingDeterminant', 1)
  const scale = readXyz(node.scaling, 'scaling').map((value) => value * factor)
  const rotation = node.rotationQuaternion ? readXyzw(node.rotationQuaternion, 'rotationQuaternion') : undefined
  const live = Blueprint.fromTrs(readXyz(node.position, 'position'), rotation, scale)
  if (!rotation) live.set(Id.RotationEulerZXY, readXyz(node.rotation, 'rotation'))
  return withPivot(
    live,
    readNumbers(node.getPivotMatrix().m, 'its pivot matrix', 16),
    node.isUsingPostMultiplyPivotMatrix(),
  )
}

const BABYLON: Source<BabylonNode> = {
  describe: (node) => describeAsPushed(node, describe),
  children: (node) => node.getChildren(),
  parent: (node) => node.parent,
  name: (node) => node.name,
}

/** Converts Babylon nodes, such as `scene.rootNodes`, and their descendants, and returns a map from node to entity. */
export function convertBabylon<Root extends BabylonNode>(
  world: World,
  roots: Root | readonly Root[],
  options: ConversionOptions<BabylonNodeOf<Root>> = {},
): Map<BabylonNodeOf<Root>, EntityId> {
  return convert<BabylonNodeOf<Root>>(world, roots, BABYLON, options)
}
