// Runs in a browser: the main thread's time for a frame of animated characters, from clip to draw call.

import { createWorld } from 'bitecs'
import { registerTransforms, transformSystem } from 'bitecs-transforms'
import { animationSystem, playClip } from 'bitecs-transforms/animation'
import { createCrowd, crowdSystem, spawnMember } from 'bitecs-transforms/crowd'
import { createCrowd as createWebGpuCrowd } from 'bitecs-transforms/crowd-webgpu'
import {
  HemisphereLight,
  PerspectiveCamera,
  Scene,
  WebGLRenderer,
  WebGLRenderTarget,
  type Camera,
  type Mesh,
} from 'three'
import { WebGPURenderer } from 'three/webgpu'
import { clipsToPlay, cloneAnimated, startTimeOf, type Model } from '../examples/models/clones.js'
import { FRAME_SECONDS, loadModel } from './characters.js'
import { elapsed, median } from './timing.js'

export interface FrameSetup {
  readonly subject: 'three.js' | 'crowd'
  readonly renderer: 'WebGL' | 'WebGPU'
  /** Where to fetch the model, or nothing for our own. */
  readonly url: string
  readonly count: number
}

/** Medians in milliseconds, of each step and of their sum. */
export interface FrameParts {
  readonly steps: number[]
  readonly total: number
}

const FRAMES = { 'three.js': 16, crowd: 120 }

function addClones(scene: Scene, model: Model, count: number): (() => unknown)[] {
  const mixers = Array.from({ length: count }, (_, copy) => {
    const [root, mixer] = cloneAnimated(model, clipsToPlay(model, 1), copy)
    root.position.x = copy % 100
    scene.add(root)
    return mixer
  })
  // The renderer would do this itself. It is timed apart.
  scene.matrixWorldAutoUpdate = false
  return [() => mixers.forEach((mixer) => mixer.update(FRAME_SECONDS)), () => scene.updateMatrixWorld(), () => {}]
}

function addCrowd(scene: Scene, model: Model, camera: Camera, { count, renderer }: FrameSetup): (() => unknown)[] {
  const world = createWorld()
  registerTransforms(world)
  const create = renderer === 'WebGL' ? createCrowd : createWebGpuCrowd
  const crowd = create(world, { scene: model.scene, animations: clipsToPlay(model, 1) })
  const [clip] = crowd.clips
  for (let copy = 0; copy < count; copy++) {
    playClip(world, spawnMember(world, crowd, { position: [copy % 100, 0, 0] }), clip, {
      time: startTimeOf(copy, clip),
    })
  }
  scene.add(crowd.object)
  return [() => animationSystem(world, FRAME_SECONDS), () => transformSystem(world), () => crowdSystem(world, camera)]
}

/** With all in view, and with none. The steps are animation, transforms, `crowdSystem` and `render`. */
export async function measureWholeFrame(setup: FrameSetup): Promise<FrameParts[]> {
  const model = await loadModel(setup.url ? new Uint8Array(await (await fetch(setup.url)).arrayBuffer()) : undefined)
  // One triangle a mesh, so that a software GPU does not count.
  model.scene.traverse((node) => (node as Mesh).geometry?.setDrawRange(0, 3))
  const renderer = setup.renderer === 'WebGL' ? new WebGLRenderer() : await new WebGPURenderer().init()
  const target = new WebGLRenderTarget(16, 16)
  renderer.setRenderTarget(target)
  const scene = new Scene().add(new HemisphereLight())
  const camera = new PerspectiveCamera(50, 1, 1, 10_000)
  const steps = setup.subject === 'crowd' ? addCrowd(scene, model, camera, setup) : addClones(scene, model, setup.count)
  steps.push(() => renderer.render(scene, camera))

  const results: FrameParts[] = []
  for (const z of [2000, -2000]) {
    camera.position.z = z
    const samples: number[][] = []
    while (samples.length < FRAMES[setup.subject]) {
      await new Promise(requestAnimationFrame)
      samples.push(steps.map(elapsed))
      if (samples.length === 1 && renderer.info.render.triangles >= setup.count !== z > 0)
        throw new Error('The wrong characters were drawn.')
      // Waits for the GPU, whose backlog would otherwise stall later frames.
      if (renderer instanceof WebGLRenderer) renderer.readRenderTargetPixels(target, 0, 0, 1, 1, new Uint8Array(4))
      else await renderer.readRenderTargetPixelsAsync(target, 0, 0, 1, 1)
    }
    const warm = samples.slice(samples.length / 2)
    results.push({
      steps: steps.map((_, step) => median(warm.map((sample) => sample[step]))),
      total: median(warm.map((sample) => sample.reduce((sum, time) => sum + time))),
    })
  }
  return results
}
