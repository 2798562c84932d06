// Lists of four-float texels, laid out in rows.

import { DataTexture, FloatType, RGBAFormat } from 'three'

export const ROW_SHIFT = 11
/** Every WebGL 2 and WebGPU device takes a texture this wide and this high. */
export const ROW_TEXELS = 1 << ROW_SHIFT
export const MAX_TEXELS = ROW_TEXELS * ROW_TEXELS

export const rowsFor = (texels: number): number => Math.max(Math.ceil(texels / ROW_TEXELS), 1)
export const floatsIn = (rows: number): number => 4 * ROW_TEXELS * rows

export function createTexture(data: Float32Array): DataTexture {
  const texture = new DataTexture(data, ROW_TEXELS, data.length / floatsIn(1), RGBAFormat, FloatType)
  texture.needsUpdate = true
  return texture
}
