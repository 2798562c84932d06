import { quat, vec3 } from 'gl-matrix'
import type { FbxNode } from '../../conversion/fbx/node.js'
import { rotationFromAxes } from '../../maths/axes.js'
import { quaternionToEuler } from '../../maths/euler.js'
import { newQuaternion, newVector } from '../../maths/scratch.js'
import type { FbxFile } from './read.js'
import type { FbxAxis } from './settings.js'

function directionOf(axis: FbxAxis): number[] {
  return [...'xyz'].map((name) => (axis.endsWith(name) ? (axis.startsWith('-') ? -1 : 1) : 0))
}

/** A root for `convertFbx` that holds the file's scene with +Y up, +Z to the front, and metres as its unit. */
export function toYUpMetres({ roots, rightAxis, upAxis, frontAxis, metresPerUnit }: FbxFile): FbxNode {
  const [right, up, front] = [rightAxis, upAxis, frontAxis].map(directionOf)
  const isLeftHanded = vec3.dot(right, vec3.cross([], up, front)) < 0
  const toFile = rotationFromAxes(newQuaternion(), Float64Array.from(front), Float64Array.from(up))
  const angles = quaternionToEuler(newVector(), quat.conjugate(toFile, toFile), 'XYZ')
  // Two nodes, because a root of the file may cancel its parent's scale.
  return {
    name: 'Metres',
    scaling: [isLeftHanded ? -metresPerUnit : metresPerUnit, metresPerUnit, metresPerUnit],
    children: [{ name: 'Y up', rotation: angles.map((angle) => (angle * 180) / Math.PI), children: roots }],
  }
}
