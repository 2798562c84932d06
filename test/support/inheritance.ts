// The inheritance modes, from their definitions, in float64.

import { Matrix4, Vector3 } from 'three'
import { product, translation } from '../../conformance/matrices.js'

export const INHERITANCE_MODES = ['all', 'copy', 'position', 'no-rotation', 'no-scale']

const axesOf = (matrix) => [0, 4, 8].map((at) => new Vector3().fromArray(matrix, at))

/** Where a parent is flattened, or nearly, its rotation and handedness are a matter of rounding. */
export function isWellDefined(parent) {
  const [x, y, z] = axesOf(parent).map((axis) => axis.normalize())
  return Math.abs(x.dot(y.cross(z))) > 0.02
}

export function inherit(mode, parent, local) {
  if (mode === 'copy') return parent
  if (mode === 'position') return product(translation(parent.slice(12, 15)), local)
  const plain = product(parent, local)
  if (mode === 'all') return plain
  const [x, y, z] = axesOf(parent)
  const handedness = x.dot(y.clone().cross(z)) < 0 ? -1 : 1
  const scale = new Matrix4().makeScale(handedness * x.length(), y.length(), z.length())
  const rotation = new Matrix4().lookAt(z, new Vector3(), y)
  return [...product((mode === 'no-scale' ? rotation : scale).elements, local).slice(0, 12), ...plain.slice(12)]
}
