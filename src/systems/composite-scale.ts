import type { World } from 'bitecs'
import { mat4 } from 'gl-matrix'
import { Id, Stage } from '../components/ids.js'
import { scaleBy, translateBack, translateBy, type Inputs } from './factors.js'
import { runSystems } from '../update/update.js'

export function composeCompositeScale(out: Float64Array, reads: number, inputs: Inputs): void {
  mat4.identity(out)
  translateBy(out, reads, inputs, Id.ScalePivotTranslation)
  translateBy(out, reads, inputs, Id.ScalePivot)
  scaleBy(out, reads, inputs)
  translateBack(out, reads, inputs, Id.ScalePivot)
}

/** `CompositeScale` = ScalePivotTranslation · ScalePivot · (Scale | NonUniformScale) · ScalePivot⁻¹ */
export function compositeScaleSystem<W extends World>(world: W): W {
  return runSystems(world, 1 << Stage.CompositeScale)
}
