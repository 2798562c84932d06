import type { World } from 'bitecs'
import { mat4 } from 'gl-matrix'
import { Id, Stage } from '../components/ids.js'
import { multiplyBy, rotateBy, scaleBy, translateBy, type Inputs } from './factors.js'
import { runSystems } from '../update/update.js'

export function composeTrs(out: Float64Array, reads: number, inputs: Inputs): void {
  mat4.identity(out)
  translateBy(out, reads, inputs, Id.Translation)
  multiplyBy(out, reads, inputs, Id.ParentScaleInverse)
  multiplyBy(out, reads, inputs, Id.CompositeRotation)
  rotateBy(out, reads, inputs, Id.Rotation)
  multiplyBy(out, reads, inputs, Id.CompositeScale)
  scaleBy(out, reads, inputs)
}

/**
 * `LocalToWorld` = Translation · (CompositeRotation | Rotation) · (CompositeScale | Scale | NonUniformScale),
 * on entities with neither `Parent` nor `LocalToParent`.
 */
export function trsToLocalToWorldSystem<W extends World>(world: W): W {
  return runSystems(world, 1 << Stage.TrsToLocalToWorld)
}

/**
 * `LocalToParent` = Translation · ParentScaleInverse · (CompositeRotation | Rotation) ·
 * (CompositeScale | Scale | NonUniformScale)
 */
export function trsToLocalToParentSystem<W extends World>(world: W): W {
  return runSystems(world, 1 << Stage.TrsToLocalToParent)
}
