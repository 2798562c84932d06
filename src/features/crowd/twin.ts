// The JavaScript twin of assembly/kernel.ts.
import { mat4 } from 'gl-matrix'
import { isMirrored } from '../../maths/axes.js'
import { invertOrZero } from '../../maths/inverse.js'
import { multiplyAt } from '../../maths/multiply.js'
import { newMatrix, newQuaternion, newVector } from '../../maths/scratch.js'
import type { Storage } from '../../memory/storage.js'
import { Joint, MATRIX_TEXELS, Side } from './format.js'

/** All but the counts are addresses. */
export interface CrowdKernel {
  /** Fills a matrix for each joint, after the first, which is the model's. Parents come first. */
  place(matrices: number, joints: number, count: number, pose: number): void
  /** Each `Side` that one of the listed matrices has. */
  findSides(list: number, count: number, matrices: number): number
  /** Fills a `toModel` from a member's world matrix. Returns 0 if that is flattened, and so has no inverse. */
  findModelSpace(toModel: number, matrix: number): number
  /**
   * Writes the rows of each listed matrix · its inverse bind matrix. `toModel` is 0, or takes them out of world space:
   * its last column is added to their origins, and then its axes act.
   */
  writePalette(
    out: number,
    indices: number,
    count: number,
    matrices: number,
    inverseBinds: number,
    toModel: number,
  ): void
}

const [translation, rotation, scale] = [newVector(), newQuaternion(), newVector()]
const matrix = new Float32Array(16)
const [world, inverse] = [newMatrix(), newMatrix()]

export function createCrowdTwin({ buffer }: Storage): CrowdKernel {
  const floats = new Float32Array(buffer)
  const words = new Uint32Array(buffer)

  function read(out: Float64Array, at: number): Float64Array {
    for (let field = 0; field < out.length; field++) out[field] = floats[at + field]
    return out
  }

  return {
    place(matrices, joints, count, pose): void {
      for (let index = 0, joint = joints >>> 2; index < count; index++, joint += Joint.Length) {
        const out = (matrices >>> 2) + 16 * (index + 1)
        const around = words[joint + Joint.Around] >>> 2
        read(translation, (pose + words[joint + Joint.Translation]) >>> 2)
        read(rotation, (pose + words[joint + Joint.Rotation]) >>> 2)
        mat4.fromRotationTranslationScale(
          matrix,
          rotation,
          translation,
          read(scale, (pose + words[joint + Joint.Scale]) >>> 2),
        )
        if (around) multiplyAt(matrix, 0, floats, around, matrix, 0)
        multiplyAt(floats, out, floats, (matrices + words[joint + Joint.Parent]) >>> 2, matrix, 0)
        if (around) multiplyAt(floats, out, floats, out, floats, around + 16)
      }
    },

    findSides(list, count, matrices): number {
      let sides = 0
      for (let index = 0; index < count; index++)
        sides |= isMirrored(floats, (matrices >>> 2) + 16 * words[(list >>> 2) + index]) ? Side.Mirrored : Side.Plain
      return sides
    },

    findModelSpace(toModel, address): number {
      const hasSpace = invertOrZero(inverse, read(world, address >>> 2))
      for (let at = 0; at < 16; at++) floats[(toModel >>> 2) + at] = at < 12 ? inverse[at] : -world[at]
      return Number(hasSpace)
    },

    writePalette(out, indices, count, matrices, inverseBinds, toModel): void {
      const change = toModel >>> 2
      for (let slot = 0, row = out >>> 2; slot < count; slot++) {
        const from = (matrices >>> 2) + 16 * words[(indices >>> 2) + slot]
        multiplyAt(matrix, 0, floats, from, floats, (inverseBinds >>> 2) + 16 * slot)
        if (toModel) for (let axis = 0; axis < 3; axis++) matrix[12 + axis] += floats[change + 12 + axis]
        for (let axis = 0; axis < MATRIX_TEXELS; axis++, row += 4) {
          const x = toModel ? floats[change + axis] : Number(axis === 0)
          const y = toModel ? floats[change + 4 + axis] : Number(axis === 1)
          const z = toModel ? floats[change + 8 + axis] : Number(axis === 2)
          for (let at = 0; at < 16; at += 4)
            floats[row + (at >> 2)] = x * matrix[at] + y * matrix[at + 1] + z * matrix[at + 2]
        }
      }
    },
  }
}
