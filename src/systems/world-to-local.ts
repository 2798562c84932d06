import type { World } from 'bitecs'
import { Id, Stage } from '../components/ids.js'
import { invertOrZero } from '../maths/inverse.js'
import type { Inputs } from './factors.js'
import { runSystems } from '../update/update.js'

export function composeWorldToLocal(out: Float64Array, _reads: number, inputs: Inputs): void {
  invertOrZero(out, inputs.read(Id.LocalToWorld))
}

/** `WorldToLocal` = the inverse of LocalToWorld, or the zero matrix where it has none. */
export function worldToLocalSystem<W extends World>(world: W): W {
  return runSystems(world, 1 << Stage.WorldToLocal)
}
