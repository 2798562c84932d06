import { WebGLRenderer, WebGLRenderTarget } from 'three'
import { WebGPURenderer } from 'three/webgpu'

export const SIZE = 256

/** Counts the pixels that are drawn, and those that differ, and puts the two pictures side by side. */
export function comparePictures(wanted, actual) {
  let [drawn, differing] = [0, 0]
  for (let at = 0; at < wanted.length; at += 4) {
    if (wanted[at] + wanted[at + 1] + wanted[at + 2] > 0) drawn++
    if ([0, 1, 2].some((channel) => Math.abs(wanted[at + channel] - actual[at + channel]) > 6)) differing++
  }
  const canvas = Object.assign(globalThis.document.createElement('canvas'), { width: 2 * SIZE, height: SIZE })
  for (const [side, pixels] of [wanted, actual].entries()) {
    const opaque = Uint8ClampedArray.from(pixels, (value, at) => (at % 4 === 3 ? 255 : 16 * Math.sqrt(value)))
    canvas.getContext('2d').putImageData(new globalThis.ImageData(opaque, SIZE), side * SIZE, 0)
  }
  return { drawn, differing, png: canvas.toDataURL().split(',')[1] }
}

export function flipRows(pixels) {
  return pixels.map((_, at) => pixels[(SIZE - 1 - Math.floor(at / SIZE / 4)) * SIZE * 4 + (at % (SIZE * 4))])
}

/** One of three.js's renderers, and a function that gives the pixels of a scene. */
export async function createPainter(kind) {
  const renderer = kind === 'webgl' ? new WebGLRenderer() : await new WebGPURenderer().init()
  if (kind === 'webgpu' && !renderer.backend.isWebGPUBackend) throw new Error('This browser has no WebGPU.')
  renderer.shadowMap.enabled = true
  const target = new WebGLRenderTarget(SIZE, SIZE)
  renderer.setRenderTarget(target)
  async function paint(scene, camera, render = () => renderer.render(scene, camera)) {
    // WebGPURenderer updates skeletons and shadows once per animation frame.
    await new Promise(globalThis.requestAnimationFrame)
    render()
    if (kind === 'webgpu') return renderer.readRenderTargetPixelsAsync(target, 0, 0, SIZE, SIZE)
    const pixels = new Uint8Array(SIZE * SIZE * 4)
    renderer.readRenderTargetPixels(target, 0, 0, SIZE, SIZE, pixels)
    return flipRows(pixels)
  }
  return { renderer, paint, target }
}
