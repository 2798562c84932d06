import type { World } from 'bitecs'
import { mat4 } from 'gl-matrix'
import { Id, Stage } from '../components/ids.js'
import { rotateBy, translateBack, translateBy, type Inputs } from './factors.js'
import { runSystems } from '../update/update.js'

export function composeCompositeRotation(out: Float64Array, reads: number, inputs: Inputs): void {
  mat4.identity(out)
  translateBy(out, reads, inputs, Id.RotationPivotTranslation)
  translateBy(out, reads, inputs, Id.RotationPivot)
  rotateBy(out, reads, inputs, Id.Rotation)
  rotateBy(out, reads, inputs, Id.PostRotation)
  translateBack(out, reads, inputs, Id.RotationPivot)
}

/** `CompositeRotation` = RotationPivotTranslation · RotationPivot · Rotation · PostRotation · RotationPivot⁻¹ */
export function compositeRotationSystem<W extends World>(world: W): W {
  return runSystems(world, 1 << Stage.CompositeRotation)
}
