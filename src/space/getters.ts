// All of these are right at any moment: they read the components, not the result of the last update.

import type { EntityId, World } from 'bitecs'
import { mat4, quat, vec3 } from 'gl-matrix'
import { Id } from '../components/ids.js'
import { requireTransform } from '../ecs/checks.js'
import { currentStateOf } from '../hierarchy/helper-call.js'
import { readAxis, rotationOfMatrix } from '../maths/axes.js'
import { newMatrix, newQuaternion, newVector } from '../maths/scratch.js'
import { readPoint, writeQuaternion, writeVector, type Vector, type Xy, type Xyzw } from '../maths/vectors.js'
import { requireInverse } from './ownership.js'
import { plainReaderOf } from './plain.js'
import { worldMatrix } from './world-matrix.js'

const matrix = newMatrix()
const inverse = newMatrix()
const rotation = newQuaternion()
const signs = newVector()
const vector = newVector()
const result = newVector()

/** Checks the entity, and leaves its world matrix in `matrix`. */
function matrixOf(world: World, eid: EntityId, mirrors?: Float64Array): Float64Array {
  const state = currentStateOf(world)
  requireTransform(state.entities, eid)
  return worldMatrix(state, eid, matrix, mirrors, true)
}

/** The `LocalToWorld` that the next update will give. It costs a walk up the entity's ancestors, and stores nothing. */
export function computeLocalToWorld(world: World, eid: EntityId, out: mat4 = mat4.create()): mat4 {
  return mat4.copy(out, matrixOf(world, eid))
}

/** Where the entity's origin is in the world. */
export function getWorldPosition<Out extends Xy>(world: World, eid: EntityId, out: Out): Out
export function getWorldPosition(world: World, eid: EntityId, out?: vec3): vec3
export function getWorldPosition(world: World, eid: EntityId, out: vec3 | Xy = vec3.create()): vec3 | Xy {
  const state = currentStateOf(world)
  // Any other goes on to `matrixOf`, which throws.
  const hasTransform = (state.entities.mask[eid] & (1 << Id.LocalToWorld)) !== 0 && typeof eid === 'number'
  if (!hasTransform || !plainReaderOf(state).findOrigin(eid, result)) readAxis(result, matrixOf(world, eid), 3)
  return writeVector(out, result)
}

/** The entity's rotation in the world, without its mirrors. Under shear, it is true to the Z axis first, then to Y. */
export function getWorldRotation<Out extends Xyzw>(world: World, eid: EntityId, out: Out): Out
export function getWorldRotation(world: World, eid: EntityId, out?: quat): quat
export function getWorldRotation(world: World, eid: EntityId, out: quat | Xyzw = quat.create()): quat | Xyzw {
  matrixOf(world, eid, signs)
  return writeQuaternion(out, rotationOfMatrix(rotation, matrix, signs[1], signs[2]))
}

/** The lengths of the entity's axes in the world, negative where mirrored. Shear is left out. */
export function getWorldScale<Out extends Xy>(world: World, eid: EntityId, out: Out): Out
export function getWorldScale(world: World, eid: EntityId, out?: vec3): vec3
export function getWorldScale(world: World, eid: EntityId, out: vec3 | Xy = vec3.create()): vec3 | Xy {
  matrixOf(world, eid, signs)
  mat4.fromQuat(inverse, rotationOfMatrix(rotation, matrix, signs[1], signs[2]))
  mat4.multiply(matrix, mat4.transpose(inverse, inverse), matrixOf(world, eid))
  for (let axis = 0; axis < 3; axis++) {
    readAxis(vector, matrix, axis)
    const length = Math.sqrt(vector[0] * vector[0] + vector[1] * vector[1] + vector[2] * vector[2])
    // Under a flat parent, an axis may lie across its own direction, and rounding is no mirror.
    result[axis] = matrix[axis * 5] < -1e-9 * length ? -length : length
  }
  return writeVector(out, result)
}

/** Takes a point from the entity's space to the world. */
export function transformPoint<Out extends Xy>(world: World, eid: EntityId, point: Vector, out: Out): Out
export function transformPoint(world: World, eid: EntityId, point: Vector, out?: vec3): vec3
export function transformPoint(world: World, eid: EntityId, point: Vector, out: vec3 | Xy = vec3.create()): vec3 | Xy {
  const state = currentStateOf(world)
  requireTransform(state.entities, eid)
  const local = readPoint(eid, 'point', point, vector)
  for (let axis = 0; axis < 3; axis++) result[axis] = local[axis]
  if (!plainReaderOf(state).carryUp(eid, result)) vec3.transformMat4(result, local, matrixOf(world, eid))
  return writeVector(out, result)
}

/** Takes a point from the world to the entity's space. Throws if a zero scale has flattened that space. */
export function inverseTransformPoint<Out extends Xy>(world: World, eid: EntityId, point: Vector, out: Out): Out
export function inverseTransformPoint(world: World, eid: EntityId, point: Vector, out?: vec3): vec3
export function inverseTransformPoint(
  world: World,
  eid: EntityId,
  point: Vector,
  out: vec3 | Xy = vec3.create(),
): vec3 | Xy {
  requireInverse(inverse, matrixOf(world, eid), eid, 'world matrix')
  vec3.transformMat4(result, readPoint(eid, 'point', point, vector), inverse)
  return writeVector(out, result)
}

/** Takes a direction from the entity's space to the world. It keeps its length. */
export function transformDirection<Out extends Xy>(world: World, eid: EntityId, direction: Vector, out: Out): Out
export function transformDirection(world: World, eid: EntityId, direction: Vector, out?: vec3): vec3
export function transformDirection(
  world: World,
  eid: EntityId,
  direction: Vector,
  out: vec3 | Xy = vec3.create(),
): vec3 | Xy {
  matrixOf(world, eid).fill(0, 12, 15)
  const local = readPoint(eid, 'direction', direction, vector)
  vec3.normalize(result, vec3.transformMat4(result, local, matrix))
  // Spelled out, as a number that passes through gl-matrix may be allocated.
  const length = Math.sqrt(local[0] * local[0] + local[1] * local[1] + local[2] * local[2])
  for (let axis = 0; axis < 3; axis++) result[axis] *= length
  return writeVector(out, result)
}
