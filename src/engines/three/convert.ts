import type { EntityId, World } from 'bitecs'
import { Id } from '../../components/ids.js'
import { Blueprint } from '../../conversion/blueprint.js'
import { convert, type ConversionOptions } from '../../conversion/convert.js'
import { readNumbers, requireObject, type NodeSpec, type Source } from '../../conversion/source.js'
import type { Xyz, Xyzw } from '../../maths/vectors.js'
import { readXyz, readXyzw } from '../fields.js'
import { describeAsPushed } from '../links/overrides.js'

/** The parts of a three.js `Object3D` that this package uses. */
export interface ThreeObject {
  readonly name: string
  readonly parent: ThreeObject | null
  readonly children: readonly ThreeObject[]
  readonly position: Xyz
  readonly quaternion: Xyzw
  readonly scale: Xyz
  readonly pivot?: Xyz | null
  readonly matrix: { readonly elements: ArrayLike<number> }
  readonly matrixWorld: { readonly elements: { [index: number]: number; readonly length: number } }
  matrixAutoUpdate: boolean
  matrixWorldAutoUpdate: boolean
  matrixWorldNeedsUpdate: boolean
  updateWorldMatrix(updateParents: boolean, updateChildren: boolean, force?: boolean): void
}

/** The type of every object in a graph with this root: `Object3D`, for a real one. */
export type ThreeNodeOf<Root extends ThreeObject> = Root | Root['children'][number]

function describe(object: ThreeObject): NodeSpec {
  requireObject(object)
  if (object.matrixWorldAutoUpdate === false) {
    return { world: readNumbers(object.matrixWorld.elements, 'matrixWorld', 16), ignoresParent: true }
  }
  if (object.matrixAutoUpdate === false) return { local: readNumbers(object.matrix.elements, 'matrix', 16) }
  const live = Blueprint.fromTrs(
    readXyz(object.position, 'position'),
    readXyzw(object.quaternion, 'quaternion'),
    readXyz(object.scale, 'scale'),
  )
  const pivot = object.pivot ? readXyz(object.pivot, 'pivot') : undefined
  live.setUnlessIdentity(Id.RotationPivot, pivot, Id.CompositeRotation)
  live.setUnlessIdentity(Id.ScalePivot, pivot, Id.CompositeScale)
  return { live }
}

export const THREE: Source<ThreeObject> = {
  describe: (object) => describeAsPushed(object, describe),
  children: (object) => object.children,
  parent: (object) => object.parent,
  name: (object) => object.name,
}

/** Converts three.js objects and their descendants, and returns a map from object to entity. They are only read. */
export function convertThree<Root extends ThreeObject>(
  world: World,
  roots: Root | readonly Root[],
  options: ConversionOptions<ThreeNodeOf<Root>> = {},
): Map<ThreeNodeOf<Root>, EntityId> {
  return convert<ThreeNodeOf<Root>>(world, roots, THREE, options)
}
