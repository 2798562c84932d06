// The JavaScript twin of assembly/kernel.ts. The world-space helpers use it on either backend.

import { mat4 } from 'gl-matrix'
import { Id } from '../../components/ids.js'
import { isMirrored, readAxis, rotationOfMatrix } from '../../maths/axes.js'
import { newMatrix, newQuaternion, newVector } from '../../maths/scratch.js'
import type { Storage } from '../../memory/storage.js'
import { readValue } from '../../memory/values.js'
import { combine } from '../../space/world-matrix.js'
import type { InheritanceRule } from '../../update/backend.js'
import { Inherit } from './format.js'

const rotation = newQuaternion()
const origin = newVector()
const [parent, axes, local] = [newMatrix(), newMatrix(), newMatrix()]

/** See `InheritanceModes`. */
export function adaptParent(mode: Inherit, forOrigin: Float64Array, forAxes: Float64Array): void {
  if (mode === Inherit.Position) {
    mat4.fromTranslation(forOrigin, readAxis(origin, forOrigin, 3))
    forAxes.set(forOrigin)
  } else if (mode === Inherit.NoScale) {
    mat4.fromQuat(forAxes, rotationOfMatrix(rotation, forOrigin))
  } else {
    mat4.identity(forAxes)
    const m = forOrigin
    for (let axis = 0, at = 0; axis < 3; axis++, at += 4) {
      forAxes[5 * axis] = Math.sqrt(m[at] * m[at] + m[at + 1] * m[at + 1] + m[at + 2] * m[at + 2])
    }
    if (isMirrored(m, 0)) forAxes[0] *= -1
  }
}

export function createInheritanceTwin(storage: Storage, modes: Uint8Array): InheritanceRule {
  const floats = new Float32Array(storage.buffer)
  return {
    inherit(eid, out): void {
      readValue(storage, Id.LocalToWorld, storage.parentOf[eid], parent)
      if (modes[eid] !== Inherit.Copy) {
        adaptParent(modes[eid], parent, axes)
        combine(parent, parent, axes, readValue(storage, Id.LocalToParent, eid, local))
      }
      floats.set(parent, out >>> 2)
    },
  }
}
