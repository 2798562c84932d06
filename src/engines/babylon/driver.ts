import { quat, vec3 } from 'gl-matrix'
import { eulerToQuaternion } from '../../maths/euler.js'
import { turnToQuaternion } from '../../maths/nearest-euler.js'
import { newQuaternion, newVector } from '../../maths/scratch.js'
import type { Xyz, Xyzw } from '../../maths/vectors.js'
import { gatherLocals, scatterLocals } from '../fields.js'
import { Local, type Driver, type Elements } from '../links/driver.js'
import { newLocals } from '../links/local-values.js'
import { defineOverrides, type Linked } from '../links/overrides.js'
import {
  dependsOnMoreThanParent,
  freshWorldMatrix,
  isTransformNode,
  type BabylonMatrix,
  type BabylonTransformNode,
} from './convert.js'
import { composeLocalMatrix, removePivot } from './local-matrix.js'

interface Vector extends Xyz {
  copyFromFloats(x: number, y: number, z: number): unknown
}

/** Babylon has no public way to set a world matrix that keeps shear and does the rest of its update. */
interface Internals extends BabylonTransformNode {
  readonly parent: Internals | null
  readonly ignoreNonUniformScaling: boolean
  readonly onAfterWorldMatrixUpdateObservable: {
    readonly observers: unknown[]
    notifyObservers(node: unknown): unknown
  }
  readonly _position: Vector
  readonly _rotation: Vector
  readonly _rotationQuaternion: Xyzw | null
  readonly _scaling: Vector
  readonly _absolutePosition: Vector
  readonly _usePivotMatrix: boolean
  readonly _nonUniformScaling: boolean
  readonly _localMatrix: BabylonMatrix
  _worldMatrix: BabylonMatrix
  _childUpdateId: number
  _currentRenderId: number
  _isDirty: boolean
  _isAbsoluteSynced: boolean
  _worldMatrixDeterminantIsDirty: boolean
  _afterComputeWorldMatrix(): void
  _updateNonUniformScalingState(value: boolean): unknown
  locallyTranslate(by: Xyz): unknown
  setPositionWithLocalVector(position: Xyz): unknown
  getPositionExpressedInLocalSpace(): unknown
  resetLocalMatrix(independentOfChildren?: boolean): void
  freezeWorldMatrix(matrix?: BabylonMatrix | null, decompose?: boolean): unknown
  dispose(): void
}

/** Of an axis's squared length. Float32 rounding stays under this. */
const UNIFORM_TOLERANCE = 1e-4

const locals = newLocals()
const angles = newVector()
const quaternion = newQuaternion()
const rotation = { x: 0, y: 0, z: 0, w: 1 }

function renewAbsolutePosition(node: Internals): Vector {
  const { m } = node._worldMatrix
  node._absolutePosition.copyFromFloats(m[12], m[13], m[14])
  return node._absolutePosition
}

/** Babylon makes this on its way to the world matrix, which it does not compute for a linked node. */
function renewLocalMatrix(node: Linked<Internals>): Internals {
  node._transformLink.showLocals()
  BABYLON_DRIVER.readLocal(node, locals)
  const matrix = composeLocalMatrix(node, locals, node._usePivotMatrix)
  const elements = node._localMatrix.m as Elements
  for (let at = 0; at < 16; at++) elements[at] = matrix[at]
  node._localMatrix.markAsUpdated()
  return node
}

/** Bones that are linked to a node use the getters. A `TransformNode` is cloned and serialized from its fields. */
const READERS = ['position', 'rotation', 'rotationQuaternion', 'scaling', 'clone', 'serialize']

const override = defineOverrides<Internals>(READERS, (base) => ({
  computeWorldMatrix(this: Linked<Internals>): BabylonMatrix {
    const link = this._transformLink
    if (link.isTwoWay) this.parent?.computeWorldMatrix()
    if (link.isTwoWay && link.isAheadOfEntity()) return base.computeWorldMatrix.call(this, true)
    this._isDirty = false
    return this._worldMatrix
  },
  isSynchronized: () => true,
  // On demand, which spares each push four cache misses.
  getAbsolutePosition(this: Internals): Vector {
    this.computeWorldMatrix()
    return renewAbsolutePosition(this)
  },
  locallyTranslate(this: Linked<Internals>, by: Xyz): unknown {
    return base.locallyTranslate.call(renewLocalMatrix(this), by)
  },
  setPositionWithLocalVector(this: Linked<Internals>, position: Xyz): unknown {
    return base.setPositionWithLocalVector.call(renewLocalMatrix(this), position)
  },
  getPositionExpressedInLocalSpace(this: Linked<Internals>): unknown {
    return base.getPositionExpressedInLocalSpace.call(renewLocalMatrix(this))
  },
  // These two give the node another world matrix, which no push would reach.
  resetLocalMatrix(this: Linked<Internals>, independentOfChildren?: boolean): void {
    const pushed = this._worldMatrix
    base.resetLocalMatrix.call(renewLocalMatrix(this), independentOfChildren)
    this._worldMatrix = pushed
  },
  freezeWorldMatrix(this: Linked<Internals>, matrix?: BabylonMatrix | null, decompose?: boolean): unknown {
    const pushed = this._worldMatrix
    base.freezeWorldMatrix.call(this, matrix, decompose)
    if (this._worldMatrix === pushed) return this
    this._transformLink.saved = this._worldMatrix
    this._worldMatrix = pushed
    noteNewMatrix(this)
    return this
  },
}))

/** Whether the matrix changes angles, so that normals need its inverse transpose. */
function isNonUniform(m: ArrayLike<number>): boolean {
  const xx = m[0] * m[0] + m[1] * m[1] + m[2] * m[2]
  const yy = m[4] * m[4] + m[5] * m[5] + m[6] * m[6]
  const zz = m[8] * m[8] + m[9] * m[9] + m[10] * m[10]
  const xy = m[0] * m[4] + m[1] * m[5] + m[2] * m[6]
  const xz = m[0] * m[8] + m[1] * m[9] + m[2] * m[10]
  const yz = m[4] * m[8] + m[5] * m[9] + m[6] * m[10]
  return Math.abs(xx - yy) + Math.abs(xx - zz) + Math.abs(xy) + Math.abs(xz) + Math.abs(yz) > xx * UNIFORM_TOLERANCE
}

/** What Babylon's `computeWorldMatrix` does once it has the matrix, short of telling listeners. */
function noteNewMatrix(node: Internals): void {
  const { m } = node._worldMatrix
  node._worldMatrix.markAsUpdated()
  node._childUpdateId++
  node._isAbsoluteSynced = false
  node._worldMatrixDeterminantIsDirty = true
  const nonUniform = !node.ignoreNonUniformScaling && isNonUniform(m)
  if (nonUniform !== node._nonUniformScaling) node._updateNonUniformScalingState(nonUniform)
  node._afterComputeWorldMatrix()
}

function readRotation({ _rotationQuaternion, _rotation }: Internals): Xyzw {
  if (_rotationQuaternion) return _rotationQuaternion
  eulerToQuaternion(quaternion, vec3.set(angles, _rotation.x, _rotation.y, _rotation.z), 'ZXY')
  rotation.x = quaternion[0]
  rotation.y = quaternion[1]
  rotation.z = quaternion[2]
  rotation.w = quaternion[3]
  return rotation
}

export const BABYLON_DRIVER: Driver<Internals> = {
  engine: 'Babylon',
  check(node, direction): string | undefined {
    if (direction === 'pull') return 'getWorldMatrix' in node ? undefined : 'a Babylon Node'
    return isTransformNode(node) ? undefined : 'a TransformNode or a mesh (put a camera or light under one)'
  },
  limitOf: (node) => (dependsOnMoreThanParent(node) ? 'follows a camera or a bone' : undefined),

  parentOf: (node) => node.parent,
  dependsOnOthers: (node) => isTransformNode(node) && dependsOnMoreThanParent(node),
  worldMatrix: freshWorldMatrix,
  lastWorldMatrix: (node) => node.getWorldMatrix().m,
  hasPivot: (node) => node._usePivotMatrix,
  removePivot,
  readLocal(node, out): void {
    gatherLocals(out, node._position, readRotation(node), node._scaling)
    for (let at = Local.Scale; at < Local.Length; at++) out[at] *= node.scalingDeterminant
  },
  writeLocal(node, values): void {
    const { x, y, z, w } = readRotation(node)
    scatterLocals(values, node._position, node._rotationQuaternion ?? rotation, node._scaling)
    const factor = node.scalingDeterminant || 1
    node._scaling.copyFromFloats(values[7] / factor, values[8] / factor, values[9] / factor)
    if (node._rotationQuaternion || (x === values[3] && y === values[4] && z === values[5] && w === values[6])) return
    angles[0] = node._rotation.x
    angles[1] = node._rotation.y
    angles[2] = node._rotation.z
    turnToQuaternion(angles, quat.set(quaternion, values[3], values[4], values[5], values[6]), 'ZXY')
    node._rotation.copyFromFloats(angles[0], angles[1], angles[2])
  },

  takeOver(link): Elements {
    const node = link.thing
    // A frozen node's matrix is the user's own object.
    if (node.isWorldMatrixFrozen) {
      link.saved = node._worldMatrix
      node._worldMatrix = node._worldMatrix.clone()
    }
    override(link)
    return node._worldMatrix.m as Float32Array
  },
  afterPush({ thing, isTwoWay }): void {
    // A parent's `resetLocalMatrix` reads it with no call that could be overridden.
    if (isTwoWay) renewLocalMatrix(thing as Linked<Internals>)
    noteNewMatrix(thing)
    const listeners = thing.onAfterWorldMatrixUpdateObservable
    if (listeners.observers.length > 0) listeners.notifyObservers(thing)
  },
  giveBack({ thing, saved }): void {
    const frozen = thing.isWorldMatrixFrozen && (saved as BabylonMatrix | undefined)
    if (frozen) thing._worldMatrix = frozen
    noteNewMatrix(thing)
    renewAbsolutePosition(thing)
    thing._isDirty = !frozen
    thing._currentRenderId = -1
  },
  remove: (node) => node.dispose(),
}
