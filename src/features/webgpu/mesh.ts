// Checks a user's mesh, and packs it for the shader.

import { faultInNumbers, show, TransformError } from '../../errors/errors.js'
import { isCount } from '../../errors/options.js'

/** What a morph target adds at a weight of 1: three numbers a vertex in each list. */
export interface MorphTarget {
  readonly positions?: ArrayLike<number>
  readonly normals?: ArrayLike<number>
  readonly tangents?: ArrayLike<number>
}

/** Flat lists, which are copied. */
export interface DeformableMesh {
  readonly positions: ArrayLike<number>
  readonly normals?: ArrayLike<number>
  /** Three or four numbers a vertex. A fourth is not deformed. */
  readonly tangents?: ArrayLike<number>
  /** Four a vertex, each a place in the entity's skin. */
  readonly joints?: ArrayLike<number>
  /** Four a vertex. They are scaled to add up to 1, so normalised integers may be passed as they are. */
  readonly weights?: ArrayLike<number>
  /** A plain list stands for `{ positions }`. */
  readonly morphTargets?: readonly (MorphTarget | ArrayLike<number>)[]
}

/** Position, normal and tangent. */
export const SHAPE_FLOATS = 9

/** Each vertex has its shape, then four joints and four weights if it is skinned, and then a shape per morph target. */
export interface PackedMesh {
  readonly vertexCount: number
  readonly jointCount: number
  readonly targetCount: number
  readonly vertexFloats: number
  readonly floats: Float32Array<ArrayBuffer>
}

function meshError(problem: string): TransformError {
  return new TransformError('bad-mesh', `createDeformer: ${problem}. Correct the mesh.`)
}

function requireList(name: string, list: ArrayLike<number> | undefined, length: number): void {
  const fault = faultInNumbers(list, length, true)
  if (fault) throw meshError(`${name} ${fault}`)
}

function packShape(
  { floats, vertexCount, vertexFloats }: PackedMesh,
  start: number,
  shape: MorphTarget,
  prefix: string,
): void {
  for (const [index, name] of (['positions', 'normals', 'tangents'] as const).entries()) {
    const list = shape[name]
    if (list === undefined) continue
    const width = name === 'tangents' && list?.length === 4 * vertexCount ? 4 : 3
    requireList(prefix + name, list, width * vertexCount)
    for (let vertex = 0; vertex < vertexCount; vertex++) {
      for (let axis = 0; axis < 3; axis++)
        floats[vertex * vertexFloats + start + 3 * index + axis] = list[width * vertex + axis]
    }
  }
}

/** Returns how many joints the mesh needs. */
function packSkin(
  { floats, vertexCount, vertexFloats }: PackedMesh,
  joints: ArrayLike<number>,
  weights: ArrayLike<number>,
): number {
  requireList('joints', joints, 4 * vertexCount)
  requireList('weights', weights, 4 * vertexCount)
  let jointCount = 0
  for (let at = 0; at < 4 * vertexCount; at++) {
    const vertex = at >> 2
    if (!isCount(joints[at])) throw meshError(`vertex ${vertex} has joint ${joints[at]}, which is out of range`)
    if (weights[at] < 0) throw meshError(`vertex ${vertex} has a negative weight`)
    if (weights[at] === 0) continue
    const total = weights[4 * vertex] + weights[4 * vertex + 1] + weights[4 * vertex + 2] + weights[4 * vertex + 3]
    floats[vertex * vertexFloats + SHAPE_FLOATS + (at & 3)] = joints[at]
    floats[vertex * vertexFloats + SHAPE_FLOATS + 4 + (at & 3)] = weights[at] / total
    jointCount = Math.max(jointCount, joints[at] + 1)
  }
  return jointCount
}

export function packMesh(mesh: DeformableMesh, maxBytes: number): PackedMesh {
  const { positions, joints, weights, morphTargets = [] } = Object(mesh) as DeformableMesh
  const vertexCount = positions?.length / 3
  if (!isCount(vertexCount) || vertexCount === 0)
    throw meshError(`positions must hold three numbers a vertex, but is ${show(positions)}`)
  if (Boolean(joints) !== Boolean(weights)) throw meshError('joints and weights must come together')
  if (!Array.isArray(morphTargets)) throw meshError(`morphTargets must be an array, but is ${show(morphTargets)}`)
  const targetsAt = SHAPE_FLOATS + (joints ? 8 : 0)
  const vertexFloats = targetsAt + SHAPE_FLOATS * morphTargets.length
  if (4 * vertexCount * vertexFloats > maxBytes) {
    const most = Math.floor(maxBytes / 4 / vertexFloats)
    throw new TransformError(
      'capacity',
      `This device holds ${most} vertices of this mesh, not ${vertexCount}. Split the mesh.`,
    )
  }
  const packed = {
    vertexCount,
    vertexFloats,
    jointCount: 0,
    targetCount: morphTargets.length,
    floats: new Float32Array(vertexCount * vertexFloats),
  }
  packShape(packed, 0, mesh, '')
  if (joints && weights) packed.jointCount = packSkin(packed, joints, weights)
  for (const [index, target] of (morphTargets as readonly MorphTarget[]).entries()) {
    const isList = Object(target) !== target || 'length' in target
    // A missing target is a fault, where `undefined` would pass for a list that was left out.
    const shape = isList ? { positions: (target ?? null) as ArrayLike<number> } : target
    packShape(packed, targetsAt + SHAPE_FLOATS * index, shape, `morphTargets[${index}].`)
  }
  return packed
}
