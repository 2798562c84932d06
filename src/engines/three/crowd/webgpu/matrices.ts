// Has a shader read its member's matrices wherever it asks for the object's.

import {
  cameraViewMatrix,
  cross,
  highpModelNormalViewMatrix,
  highpModelViewMatrix,
  mat3,
  mat4,
  mediumpModelViewMatrix,
  modelDirection,
  modelNormalMatrix,
  modelPosition,
  modelScale,
  modelViewPosition,
  modelWorldMatrix,
  modelWorldMatrixInverse,
  select,
  vec3,
  vec4,
} from 'three/tsl'
import type { Node, NodeBuilder } from 'three/webgpu'
import { matrixOfRows } from './pose.js'

/** A builder uses the first node that it was given for a hash in place of any other with that hash. */
export function substitute(builder: NodeBuilder, original: object, node: object): void {
  const hashed = builder as unknown as { setHashNode(node: object, hash: string): void }
  hashed.setHashNode(node, (original as Node).getHash(builder))
}

/** `rows` are the first three of the member's world matrix. */
export function substituteMatrices(builder: NodeBuilder, rows: readonly Node<'vec4'>[]): void {
  const [x, y, z, origin] = (['x', 'y', 'z', 'w'] as const).map((at) => vec3(rows[0][at], rows[1][at], rows[2][at]))
  const determinant = cross(y, z).dot(x)
  const divisor = select(determinant.equal(0), 1, determinant)
  const inverseRows = [cross(y, z), cross(z, x), cross(x, y)].map((cofactors) => cofactors.div(divisor))
  substitute(builder, modelWorldMatrix, mat4(vec4(x, 0), vec4(y, 0), vec4(z, 0), vec4(origin, 1)))
  substitute(
    builder,
    modelWorldMatrixInverse,
    matrixOfRows(inverseRows.map((row) => vec4(row, row.dot(origin).negate()))),
  )
  const normalMatrix = mat3(inverseRows[0], inverseRows[1], inverseRows[2])
  substitute(builder, modelNormalMatrix, normalMatrix)
  substitute(builder, highpModelViewMatrix, mediumpModelViewMatrix)
  substitute(builder, highpModelNormalViewMatrix, mat3(cameraViewMatrix).mul(normalMatrix))
  substitute(builder, modelPosition, origin)
  substitute(builder, modelViewPosition, cameraViewMatrix.mul(vec4(origin, 1)).xyz)
  substitute(builder, modelDirection, z.normalize())
  substitute(builder, modelScale, vec3(x.length(), y.length(), z.length()))
  // The renderer's `highPrecision` would put the object's own matrices here. A node in this place also has the renderer
  // refresh the object's uniforms for each draw, where it would take it for one that never changes.
  Object.assign(builder.context as object, {
    modelViewMatrix: mediumpModelViewMatrix,
    modelNormalViewMatrix: undefined,
  })
}
