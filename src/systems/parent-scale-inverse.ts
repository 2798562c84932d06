import type { World } from 'bitecs'
import { mat4 } from 'gl-matrix'
import { has, lowestBit } from '../components/catalog.js'
import { Id, Stage } from '../components/ids.js'
import { invertOrZero } from '../maths/inverse.js'
import type { Inputs } from './factors.js'
import { runSystems } from '../update/update.js'

export function composeParentScaleInverse(out: Float64Array, reads: number, parent: Inputs): void {
  if (has(reads, Id.CompositeScale)) {
    invertOrZero(out, parent.read(Id.CompositeScale))
    return
  }
  mat4.identity(out)
  const scale = parent.read(lowestBit(reads))
  for (let axis = 0; axis < 3; axis++) {
    const inverse = 1 / scale[has(reads, Id.Scale) ? 0 : axis]
    out[axis * 5] = Math.abs(Math.fround(inverse)) === Infinity ? 0 : inverse
  }
}

/**
 * `ParentScaleInverse` of a linked child = the inverse of its parent's (CompositeScale | Scale | NonUniformScale).
 * A zero axis gives 0 on that axis, and a singular matrix the zero matrix.
 */
export function parentScaleInverseSystem<W extends World>(world: W): W {
  return runSystems(world, 1 << Stage.ParentScaleInverse)
}
