// The skins' share of the world's memory, and the loop that fills it on either backend.
import { mat4 } from 'gl-matrix'
import { Id } from '../../components/ids.js'
import { MATRIX_BYTES } from '../../memory/layout.js'
import type { TransformState } from '../../world/state.js'
import { matricesOf } from '../../memory/storage.js'
import { copyMatrix } from '../../memory/values.js'
import { instantiate } from '../../update/simd/instance.js'
import { compile } from '../../update/simd/loader.js'
import { BINARY } from './kernel.generated.js'

interface SkinKernel {
  writePalette(palette: number, joints: number, inverseBinds: number, count: number): void
}

/** Offsets and counts are in joints. */
export interface Arena {
  readonly palettes: Float32Array
  /** In step with `palettes`. */
  readonly joints: Int32Array
  readonly inverseBinds: Float32Array
  writePalette(offset: number, bindOffset: number, count: number): void
}

const joint = new Float32Array(16)
const inverseBind = new Float32Array(16)

export function createArena({ storage, settings, memory }: TransformState): Arena {
  const { buffer, layout } = storage
  const { jointCapacity, shared } = settings
  const palettesAt = layout.skinsAt
  const bindsAt = palettesAt + jointCapacity * MATRIX_BYTES
  const jointsAt = bindsAt + jointCapacity * MATRIX_BYTES
  const palettes = new Float32Array(buffer, palettesAt, jointCapacity * 16)
  const inverseBinds = new Float32Array(buffer, bindsAt, jointCapacity * 16)
  const joints = new Int32Array(buffer, jointsAt, jointCapacity)
  const worlds = matricesOf(storage, Id.LocalToWorld)
  const kernel = memory && instantiate<SkinKernel>(compile(BINARY, shared), memory as WebAssembly.Memory)

  function writePalette(offset: number, bindOffset: number, count: number): void {
    if (kernel)
      return kernel.writePalette(
        palettesAt + offset * MATRIX_BYTES,
        jointsAt + offset * 4,
        bindsAt + bindOffset * MATRIX_BYTES,
        count,
      )
    for (let index = 0; index < count; index++) {
      if (!joints[offset + index]) continue
      copyMatrix(worlds, joints[offset + index] * 16, joint, 0)
      copyMatrix(inverseBinds, (bindOffset + index) * 16, inverseBind, 0)
      mat4.multiply(joint, joint, inverseBind)
      copyMatrix(joint, 0, palettes, (offset + index) * 16)
    }
  }
  return { palettes, joints, inverseBinds, writePalette }
}
