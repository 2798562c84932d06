// All of these are right at any moment: they read the components, not the result of the last update.
import type { EntityId, World } from 'bitecs'
import { mat4, quat, vec3, type ReadonlyVec3 } from 'gl-matrix'
import { requireTransform } from '../ecs/checks.js'
import { requireNumbers } from '../errors/errors.js'
import { currentStateOf } from '../hierarchy/helper-call.js'
import { readAxis, rotationOfMatrix } from '../maths/axes.js'
import { newMatrix, newQuaternion, newVector } from '../maths/scratch.js'
import { requireInverse } from './ownership.js'
import { worldMatrix } from './world-matrix.js'

const matrix = newMatrix()
const inverse = newMatrix()
const rotation = newQuaternion()
const signs = newVector()
const vector = newVector()

function matrixOf(world: World, eid: EntityId, mirrors?: Float64Array): Float64Array {
  const state = currentStateOf(world)
  requireTransform(state.entities, eid)
  return worldMatrix(state, eid, matrix, mirrors)
}

/** The `LocalToWorld` that the next update will give. It costs a walk up the entity's ancestors, and stores nothing. */
export function computeLocalToWorld(world: World, eid: EntityId, out: mat4 = mat4.create()): mat4 {
  return mat4.copy(out, matrixOf(world, eid))
}

/** Where the entity's origin is in the world. */
export function getWorldPosition(world: World, eid: EntityId, out: vec3 = vec3.create()): vec3 {
  return mat4.getTranslation(out, matrixOf(world, eid))
}

/** The entity's rotation in the world, without its mirrors. Under shear, it is true to the Z axis first, then to Y. */
export function getWorldRotation(world: World, eid: EntityId, out: quat = quat.create()): quat {
  matrixOf(world, eid, signs)
  return quat.copy(out, rotationOfMatrix(rotation, matrix, signs[1], signs[2]))
}

/** The lengths of the entity's axes in the world, negative where mirrored. Shear is left out. */
export function getWorldScale(world: World, eid: EntityId, out: vec3 = vec3.create()): vec3 {
  matrixOf(world, eid, signs)
  mat4.fromQuat(inverse, rotationOfMatrix(rotation, matrix, signs[1], signs[2]))
  mat4.multiply(matrix, mat4.transpose(inverse, inverse), matrixOf(world, eid))
  for (let axis = 0; axis < 3; axis++) {
    out[axis] = vec3.length(readAxis(vector, matrix, axis)) * (matrix[axis * 5] < 0 ? -1 : 1)
  }
  return out
}

/** Takes a point from the entity's space to the world. */
export function transformPoint(world: World, eid: EntityId, point: ReadonlyVec3, out: vec3 = vec3.create()): vec3 {
  requireNumbers(eid, 'point', point, 3, false)
  return vec3.transformMat4(out, point, matrixOf(world, eid))
}

/** Takes a point from the world to the entity's space. Throws if a zero scale has flattened that space. */
export function inverseTransformPoint(
  world: World,
  eid: EntityId,
  point: ReadonlyVec3,
  out: vec3 = vec3.create(),
): vec3 {
  requireNumbers(eid, 'point', point, 3, false)
  return vec3.transformMat4(out, point, requireInverse(inverse, matrixOf(world, eid), eid, 'world matrix'))
}

/** Takes a direction from the entity's space to the world. It keeps its length. */
export function transformDirection(
  world: World,
  eid: EntityId,
  direction: ReadonlyVec3,
  out: vec3 = vec3.create(),
): vec3 {
  requireNumbers(eid, 'direction', direction, 3, false)
  matrixOf(world, eid).fill(0, 12, 15)
  vec3.normalize(vector, vec3.transformMat4(vector, direction, matrix))
  return vec3.scale(out, vector, vec3.length(direction))
}
