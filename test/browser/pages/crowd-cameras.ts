// Scenes with more than one camera, or with shadow maps that outlast a view.

import {
  ArrayCamera,
  CubeCamera,
  Mesh,
  MeshBasicMaterial,
  PlaneGeometry,
  PointLight,
  SphereGeometry,
  Vector3,
  Vector4,
  WebGLCubeRenderTarget,
} from 'three'
import { CSM } from 'three/addons/csm/CSM.js'
import { CSMShadowNode } from 'three/addons/csm/CSMShadowNode.js'
import { Reflector } from 'three/addons/objects/Reflector.js'
import { reflector } from 'three/tsl'
import * as webgpu from 'three/webgpu'
import { createKnight, createSword, createTower } from '../../support/crowd-models.js'
import { SIZE } from './pictures.js'

function addMirror({ kind, scene }) {
  const geometry = new PlaneGeometry(12, 8)
  const mirror = kind === 'webgl' ? new Reflector(geometry) : new Mesh(geometry, new webgpu.MeshBasicNodeMaterial())
  if (kind === 'webgpu') mirror.add((mirror.material.colorNode = reflector()).target)
  scene.add(mirror.translateZ(-2))
}

/** The camera, and one in its place that looks behind it, each with half of the picture. */
function splitView(camera) {
  const behind = camera.clone()
  behind.position.z = 6
  behind.lookAt(0, 1, 14)
  return [camera.clone(), behind].map((each, index) => {
    each.viewport = new Vector4((index * SIZE) / 2, 0, SIZE / 2, SIZE)
    each.updateMatrixWorld()
    return each
  })
}

const arrayOf = (camera) => new ArrayCamera(splitView(camera))
const turnAround = (camera) => camera.lookAt(0, 0, 14)

/** `updatesOf` gives what to stop. The camera then turns to shadows that its view has not needed. */
const keptShadows = (updatesOf, stopsAt) => ({
  frames: stopsAt + 3,
  step: 0,
  stage: (set) => ({
    before(frame) {
      if (frame === stopsAt) Object.assign(updatesOf(set), { autoUpdate: false, needsUpdate: frame === 0 })
      if (frame === stopsAt + 1) set.sun.position.z += 4
      if (frame === stopsAt + 2) turnAround(set.camera)
    },
  }),
})

export const CAMERAS = {
  'a mirror': { model: createKnight, frames: 4, stage: addMirror },
  'a mirror, with every member out of view': {
    members: [
      [[-1, 0, 11]],
      [
        [1, 0, 11],
        [-1, 1, 1],
      ],
    ],
    stage: addMirror,
  },
  'a mirror, which has levels of its own': {
    model: createTower,
    stage: (set) => void ((set.sun.castShadow = false), addMirror(set)),
  },
  'a mirror, with shared poses': { options: { sharePosesBeyond: 8.5 }, stage: addMirror },
  'an ArrayCamera': { stage: ({ camera }) => ({ camera: arrayOf(camera) }) },
  'an ArrayCamera that crowdSystem was not given': {
    stage({ renderer, scene, camera }) {
      const array = arrayOf(camera)
      return { render: () => renderer.render(scene, array) }
    },
  },
  'a second render, from behind': {
    frames: 4,
    stage({ renderer, scene, camera }) {
      const [, behind] = splitView(camera)
      return { render: () => [camera, behind].forEach((each) => renderer.render(scene, each)) }
    },
  },
  'a camera that turns after crowdSystem, and in a pause': {
    frames: 6,
    stage: ({ renderer, scene, camera }) => ({
      isPaused: (frame) => frame > 3,
      render(frame) {
        if (frame >= 3) camera.lookAt([new Vector3(8, 0, 1), new Vector3(0, 0, 14), new Vector3()][frame - 3])
        renderer.render(scene, camera)
      },
    }),
  },
  'a crowd that is shown only while it is drawn': {
    stage({ renderer, scene, camera, actors }) {
      actors.visible = false
      return {
        render() {
          actors.visible = true
          renderer.render(scene, camera)
          actors.visible = false
        },
      }
    },
  },
  'a BundleGroup': {
    only: 'webgpu',
    frames: 3,
    model: createSword,
    members: [
      [
        [0, 1, 0],
        [9, 9, 1],
      ],
      [
        [-1, 0, 17],
        [9, 9, 1],
      ],
      [
        [1, 0, 17],
        [9, 9, 1],
      ],
    ],
    stage({ scene, actors, camera, sun }) {
      sun.castShadow = false
      scene.add(new webgpu.BundleGroup().add(actors))
      return { before: (frame) => frame === 1 && turnAround(camera) }
    },
  },
  'a cube map': {
    stage({ kind, renderer, scene, camera }) {
      const Target = kind === 'webgl' ? WebGLCubeRenderTarget : (webgpu.CubeRenderTarget ?? WebGLCubeRenderTarget)
      const cube = new CubeCamera(0.5, 50, new Target(128))
      const ball = new Mesh(new SphereGeometry(1.6), new MeshBasicMaterial({ envMap: cube.renderTarget.texture }))
      cube.position.set(0, 2, 11)
      scene.add(ball.translateY(2).translateZ(3), cube)
      return {
        render() {
          ball.visible = false
          scene.updateMatrixWorld()
          cube.update(renderer, scene)
          ball.visible = true
          renderer.render(scene, camera)
        },
      }
    },
  },
  'a lamp, and a sun that moves after crowdSystem': {
    frames: 5,
    stage({ renderer, scene, camera, sun }) {
      const lamp = Object.assign(new PointLight(0xffeecc, 300), { castShadow: true })
      lamp.shadow.normalBias = 0.1
      scene.add(lamp.translateX(11).translateY(2.5))
      return {
        render(frame) {
          if (frame === 4) sun.position.set(-3, 4, 30)
          renderer.render(scene, camera)
        },
      }
    },
  },
  'a shadow map that is drawn once': keptShadows(({ sun }) => sun.shadow, 0),
  'a shadow map that stops updating': keptShadows(({ sun }) => sun.shadow, 3),
  "a renderer's shadow maps that stop updating": {
    only: 'webgl',
    ...keptShadows(({ renderer }) => renderer.shadowMap, 3),
  },
  'cascaded shadows': {
    frames: 4,
    stage({ kind, scene, camera, sun, floor, meshes }) {
      if (kind === 'webgpu') return void (sun.shadow.shadowNode = new CSMShadowNode(sun, { cascades: 3, maxFar: 30 }))
      const lightDirection = sun.removeFromParent().position.clone().negate().normalize()
      const csm = new CSM({ camera, parent: scene, cascades: 3, maxFar: 30, shadowMapSize: 512, lightDirection })
      for (const { shadow } of csm.lights) shadow.normalBias = 0.1
      for (const { material } of [floor, ...meshes]) csm.setupMaterial(material)
      return {
        before(frame) {
          if (frame === 2) Object.assign(csm, { maxFar: 14 }).updateFrustums()
          camera.updateMatrixWorld()
          csm.update()
        },
      }
    },
  },
}
