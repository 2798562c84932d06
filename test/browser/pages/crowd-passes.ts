// Scenes under passes that draw everything with a material of their own, or that need last frame's picture.

import { MeshNormalMaterial, Vector2, WebGLRenderTarget } from 'three'
import { EffectComposer } from 'three/addons/postprocessing/EffectComposer.js'
import { GTAOPass } from 'three/addons/postprocessing/GTAOPass.js'
import { OutlinePass } from 'three/addons/postprocessing/OutlinePass.js'
import { RenderPass } from 'three/addons/postprocessing/RenderPass.js'
import { ShaderPass } from 'three/addons/postprocessing/ShaderPass.js'
import { UnrealBloomPass } from 'three/addons/postprocessing/UnrealBloomPass.js'
import { CopyShader } from 'three/addons/shaders/CopyShader.js'
import { bloom } from 'three/addons/tsl/display/BloomNode.js'
import { ao } from 'three/addons/tsl/display/GTAONode.js'
import { outline } from 'three/addons/tsl/display/OutlineNode.js'
import { traa } from 'three/addons/tsl/display/TRAANode.js'
import { mrt, normalView, output, pass, vec3, vec4, velocity } from 'three/tsl'
import * as webgpu from 'three/webgpu'
import { createKnight, createTower } from '../../support/crowd-models.js'
import { SIZE } from './pictures.js'

function compose({ renderer, scene, camera, target }, effect) {
  const composer = new EffectComposer(renderer, new WebGLRenderTarget(SIZE, SIZE))
  composer.renderToScreen = false
  composer.addPass(new RenderPass(scene, camera))
  composer.addPass(effect)
  const copy = new ShaderPass(CopyShader)
  return { render: () => (composer.render(0), copy.render(renderer, target, composer.readBuffer)) }
}

/** `finish` makes the picture from the scene's pass, which also has the outputs in `extra`. */
function pipe({ renderer, scene, camera }, extra, finish) {
  renderer.setSize(SIZE, SIZE)
  const scenePass = pass(scene, camera)
  scenePass.setMRT(mrt({ output, ...extra }))
  const pipeline = new (webgpu.RenderPipeline ?? webgpu.PostProcessing)(renderer)
  pipeline.outputColorTransform = false
  pipeline.outputNode = finish((name) => scenePass.getTextureNode(name))
  return { render: () => pipeline.render() }
}

const showVelocity = (set) => pipe(set, { velocity }, (read) => vec4(read('velocity').xy.mul(4).add(0.5), 0, 1))

export const PASSES = {
  'an override material, which is not tinted': {
    model: createKnight,
    stage({ scene, tint }) {
      scene.overrideMaterial = new MeshNormalMaterial()
      tint(0, 'red', () => new MeshNormalMaterial())
    },
  },
  'an outline': {
    model: createKnight,
    stage(set) {
      const { kind, scene, camera, actors } = set
      if (kind === 'webgl') return compose(set, new OutlinePass(new Vector2(SIZE, SIZE), scene, camera, [actors]))
      const { visibleEdge } = outline(scene, camera, { selectedObjects: [actors] })
      return pipe(set, {}, (read) => read('output').add(vec3(3, 0, 0).mul(visibleEdge)))
    },
  },
  'ambient occlusion': {
    stage(set) {
      if (set.kind === 'webgl') {
        const effect = new GTAOPass(set.scene, set.camera, SIZE, SIZE)
        // Its noise is random.
        effect.pdNoiseTexture.image.data.fill(128)
        return compose(set, effect)
      }
      return pipe(set, { normal: normalView }, (read) =>
        read('output').mul(ao(read('depth'), read('normal'), set.camera).getTextureNode().r),
      )
    },
  },
  bloom: {
    stage: (set) =>
      set.kind === 'webgl'
        ? compose(set, new UnrealBloomPass(new Vector2(SIZE, SIZE), 0.6, 0.3, 0.2))
        : pipe(set, {}, (read) => read('output').add(bloom(read('output'), 0.6, 0.3, 0.2))),
  },
  'the velocity of still members': { only: 'webgpu', frames: 3, step: 0, stage: showVelocity },
  // These stay in place, since three.js counts a skinned mesh's own travel twice.
  'the velocity of limbs that move, and then pause': {
    only: 'webgpu',
    options: { sharePosesBeyond: 8.9 },
    frames: 6,
    // In older releases, a skinned mesh has speed in its first frame.
    firstCompared: 1,
    stage: (set) => ({ ...showVelocity(set), isPaused: (frame) => frame >= 4 }),
  },
  'the velocity of rigid parts that travel': {
    only: 'webgpu',
    model: createTower,
    frames: 3,
    stage: (set) => ({ ...showVelocity(set), before: (frame) => set.moveTo(0, -1.5 - 0.2 * frame) }),
  },
  'the velocity, under another name, of what only a second camera sees': {
    only: 'webgpu',
    model: createTower,
    members: [[[0, 0, 17]]],
    frames: 4,
    firstCompared: 2,
    stage(set) {
      const camera = set.camera.clone()
      camera.lookAt(0, 1, 17)
      const shown = pipe({ ...set, camera }, { motion: velocity }, (read) =>
        vec4(read('motion').xy.mul(4).add(0.5), 0, 1),
      )
      return { ...shown, before: (frame) => set.moveTo(0, 0.2 * frame) }
    },
  },
  TRAA: {
    only: 'webgpu',
    frames: 5,
    step: 1 / 60,
    stage: (set) =>
      pipe(set, { velocity }, (read) => traa(read('output'), read('depth'), read('velocity'), set.camera)),
  },
}
