import type { World } from 'bitecs'
import { eulerOrderOf, lowestBit } from '../components/catalog.js'
import { Stage } from '../components/ids.js'
import { eulerToQuaternion } from '../maths/euler.js'
import type { Inputs } from './factors.js'
import { runSystems } from '../update/update.js'

export function composeEuler(out: Float64Array, reads: number, inputs: Inputs): void {
  const id = lowestBit(reads)
  eulerToQuaternion(out, inputs.read(id), eulerOrderOf(id))
}

/** `Rotation` = the first present of `RotationEulerXYZ`, `XZY`, `YXZ`, `YZX`, `ZXY` and `ZYX`. */
export function rotationEulerSystem<W extends World>(world: W): W {
  return runSystems(world, 1 << Stage.RotationEuler)
}

/** `PostRotation` = the first present of `PostRotationEulerXYZ`, `XZY`, `YXZ`, `YZX`, `ZXY` and `ZYX`. */
export function postRotationEulerSystem<W extends World>(world: W): W {
  return runSystems(world, 1 << Stage.PostRotationEuler)
}
