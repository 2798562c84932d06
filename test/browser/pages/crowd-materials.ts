// Scenes with materials, shaders and objects beyond the standard ones.

import {
  BoxGeometry,
  Color,
  DataTexture,
  DoubleSide,
  GLSL3,
  Group,
  LineBasicMaterial,
  LineSegments,
  Mesh,
  MeshBasicMaterial,
  MeshDepthMaterial,
  MeshLambertMaterial,
  MeshPhysicalMaterial,
  MeshStandardMaterial,
  ObjectSpaceNormalMap,
  Points,
  PointsMaterial,
  RawShaderMaterial,
  RGBADepthPacking,
  Scene,
  ShaderMaterial,
  SphereGeometry,
  WebGLRenderTarget,
} from 'three'
import * as tsl from 'three/tsl'
import { MeshBasicNodeMaterial, MeshStandardNodeMaterial } from 'three/webgpu'
import { createCharacter } from '../../../examples/models/character.js'
import { createKnight } from '../../support/crowd-models.js'
import { drawablesOf } from './twin-scenes.js'

const textureOf = (...bytes) =>
  Object.assign(new DataTexture(Uint8Array.from(bytes), bytes.length / 4, 1), { needsUpdate: true })
const boxWith = (material) => new Mesh(new BoxGeometry(1.4, 1.4, 1.4), material).translateY(1).rotateX(0.6).rotateY(0.5)
const modelOf = (...nodes) => ({ scene: new Group().add(...nodes) })

/** The knight in one material. Its skinned mesh has a space of its own, as many exporters leave it. */
function knightIn(material) {
  const model = createKnight()
  for (const mesh of drawablesOf(model.scene)) mesh.material = material
  model.scene.getObjectByName('Body').rotateZ(0.5).scale.set(2, 3, 2)
  return model
}

const colored = (color) => ({ color: { value: new Color(color) } })
const SHADERS = {
  'main(void), and position in a function': (color = 'white') =>
    new ShaderMaterial({
      uniforms: colored(color),
      vertexShader: `// void main() { is not here
        struct Spot { vec3 position; }; varying vec3 vAt;
        vec4 project() { Spot spot; spot.position = position; return modelViewMatrix * vec4(spot.position, 1.0); }
        void main(void) { vAt = normal; gl_Position = projectionMatrix * project(); }`,
      fragmentShader: `uniform vec3 color; varying vec3 vAt;
        void main(void) { gl_FragColor = vec4(color * (0.5 + 0.5 * vAt), 1.0); }`,
    }),
  'a RawShaderMaterial': (color = 'white') =>
    new RawShaderMaterial({
      uniforms: { ...colored(color), map: { value: textureOf(255, 255, 255, 255, 90, 90, 90, 255) } },
      vertexShader: `precision mediump float; uniform mat4 projectionMatrix, modelViewMatrix;
        attribute vec4 position; attribute vec2 uv; varying vec2 vUv;
        void main() { vUv = uv; gl_Position = projectionMatrix * modelViewMatrix * position; }`,
      fragmentShader: `precision mediump float; uniform vec3 color; uniform sampler2D map; varying vec2 vUv;
        void main() { gl_FragColor = vec4(color, 1.0) * texture2D(map, vUv); }`,
    }),
  "a RawShaderMaterial with GLSL 3's names": (color = 'white') =>
    new RawShaderMaterial({
      uniforms: { ...colored(color), texture: { value: textureOf(255, 255, 0, 255) } },
      vertexShader: `uniform mat4 projectionMatrix, modelViewMatrix; attribute vec3 position;
        vec3 round(vec3 v) { return floor(v + 0.5); }
        void main() { gl_Position = projectionMatrix * modelViewMatrix * vec4(round(position), 1.0); }`,
      fragmentShader: `precision mediump float; uniform vec3 color; uniform sampler2D texture;
        void main() { gl_FragColor = vec4(color, 1.0) * texture2D(texture, vec2(0.5)); }`,
    }),
  'a hook that drops the chunk for colours': (color = 'white') =>
    Object.assign(new MeshLambertMaterial({ color }), {
      onBeforeCompile: (shader) =>
        (shader.fragmentShader = shader.fragmentShader.replace('#include <color_fragment>', '')),
    }),
  'a RawShaderMaterial in GLSL 3': (color = 'white') =>
    new RawShaderMaterial({
      glslVersion: GLSL3,
      uniforms: colored(color),
      vertexShader: `uniform mat4 projectionMatrix, viewMatrix, modelMatrix; in vec3 position; in vec3 normal; out vec3 vAt;
        void main() { vAt = normal; gl_Position = projectionMatrix * viewMatrix * modelMatrix * vec4(position, 1.0); }`,
      fragmentShader: `precision highp float; uniform vec3 color; uniform mat3 normalMatrix; in vec3 vAt; out vec4 result;
        void main() { result = vec4(color * abs(normalize(normalMatrix * vAt)), 1.0); }`,
    }),
}

/** A skin has no twin under a shader that does not skin, so the clones get one that does. */
const SKINNED = {
  crowd: `vec4 at() { return vec4(position, 1.0); } void main(void) { gl_Position = projectionMatrix * modelViewMatrix * at(); }`,
  clones: `#include <common>\n#include <morphtarget_pars_vertex>\n#include <skinning_pars_vertex>\nvoid main() {
    ${['skinbase', 'begin', 'morphtarget', 'skinning', 'project'].map((name) => `#include <${name}_vertex>\n`).join('')} }`,
}

function cutOut(...alphas) {
  const map = textureOf(...alphas.flatMap((alpha) => [255, 200, 80, alpha]))
  return new MeshStandardMaterial({ map, alphaTest: 0.5, side: DoubleSide })
}

export const MATERIALS = {
  'a material that is replaced, shared with the floor, and edited': {
    model: createKnight,
    frames: 3,
    stage({ meshes, floor }) {
      const material = new MeshLambertMaterial({ color: 'orange' })
      return {
        before(frame) {
          if (frame === 1) for (const mesh of [floor, ...meshes]) mesh.material = material
          if (frame === 2) Object.assign(material, { flatShading: true, needsUpdate: true }).color.set('skyblue')
        },
      }
    },
  },
  "the user's own hooks": {
    stage({ meshes }) {
      for (const mesh of meshes) {
        const { onBeforeRender } = mesh
        mesh.onAfterRender = mesh.onBeforeShadow = mesh.onAfterShadow = () => {}
        mesh.onBeforeRender = function (...values) {
          onBeforeRender.apply(this, values)
          this.material.color.set('red')
        }
      }
    },
  },
  'a displacement map': {
    model: () =>
      knightIn(new MeshStandardMaterial({ displacementMap: textureOf(255, 0, 0, 255), displacementScale: 0.04 })),
  },
  'glass, and an object-space normal map': {
    members: [
      [
        [-1.5, 0, 0],
        [1.5, 1.5, 1.5],
      ],
      [[1.5, 0, 1]],
    ],
    model() {
      const glass = new MeshPhysicalMaterial({ transmission: 1, thickness: 1.5, roughness: 0 })
      const bumps = new MeshStandardMaterial({
        normalMap: textureOf(255, 200, 128, 255),
        normalMapType: ObjectSpaceNormalMap,
      })
      return modelOf(new Mesh(new SphereGeometry(0.7), glass).translateY(1).translateZ(1.5), boxWith(bumps))
    },
  },
  'two cut-out materials on one mesh': {
    members: [[[2, 0.5, 1]], [[6, 0.5, 0]]],
    model: () =>
      modelOf(
        boxWith([0, 1, 2].flatMap(() => [cutOut(0, 255, 0), new MeshStandardMaterial()]).with(3, cutOut(255, 0))),
      ),
  },
  'points and lines': {
    members: [
      [[-1.5, 0, 0]],
      [
        [1, 0, 1],
        [-1, 1.3, 1],
      ],
    ],
    model() {
      const geometry = new SphereGeometry(0.8, 12, 8)
      const points = new Points(geometry, new PointsMaterial({ color: 'red', size: 0.1 }))
      return modelOf(points.translateY(2.6), new LineSegments(geometry, new LineBasicMaterial()).translateY(1))
    },
  },
  'members and bones that are flattened or have no size': {
    members: [
      [
        [-2, 0.5, 0],
        [1, 0, 1],
      ],
      [
        [0, 0, 0],
        [0, 0, 0],
      ],
      [
        [2, 0, 0],
        [1, 1, 0],
      ],
      [
        [0, 0, 2],
        [1e-3, 1e-3, 1e-3],
      ],
    ],
    model() {
      const [box, gone] = ['red', 'blue'].map((color) => boxWith(new MeshBasicMaterial({ color })))
      gone.scale.setScalar(0)
      return modelOf(box, gone)
    },
  },
  'groups with a render order': {
    members: [[[0, 0, 2]]],
    model() {
      const layer = (color, x, groupOrder, renderOrder) =>
        Object.assign(new Group(), { renderOrder: groupOrder }).add(
          Object.assign(boxWith(new MeshBasicMaterial({ color, depthTest: false })).translateX(x), { renderOrder }),
        )
      return modelOf(layer('red', -0.6, 2, 0), layer('lime', 0, 1, 5), layer('blue', 0.6, 3, -5))
    },
  },

  ...Object.fromEntries(
    Object.entries(SHADERS).map(([name, create]) => [
      `${name}, with a tint`,
      { only: 'webgl', model: () => modelOf(boxWith(create())), stage: ({ tint }) => void tint(0, 'orange', create) },
    ]),
  ),
  'a skin under a shader that does not skin': {
    only: 'webgl',
    model: createKnight,
    stage({ meshes, warnings }) {
      const material = new ShaderMaterial({ vertexShader: SKINNED[warnings ? 'crowd' : 'clones'] })
      for (const mesh of meshes) mesh.material = material
    },
  },
  "a texture and a render target in the model's uniforms": {
    only: 'webgl',
    model() {
      const target = new WebGLRenderTarget(4, 4)
      const material = new ShaderMaterial({
        uniforms: { first: { value: textureOf(0, 0, 255, 255) }, second: { value: target.texture } },
        fragmentShader: `uniform sampler2D first, second;
          void main() { gl_FragColor = texture2D(first, vec2(0.5)) + texture2D(second, vec2(0.5)); }`,
      })
      return { ...modelOf(boxWith(material)), target, uniforms: material.uniforms }
    },
    stage: ({ renderer, camera, target, model }) => ({
      before(frame) {
        model.uniforms.first.value.image.data[2] = 255 - 200 * frame
        model.uniforms.first.value.needsUpdate = true
        renderer.setRenderTarget(model.target)
        renderer.render(Object.assign(new Scene(), { background: new Color(frame, 0.5, 0) }), camera)
        renderer.setRenderTarget(target)
      },
    }),
  },
  'onBeforeCompile that bends vertices before the skin, and keeps its shader': {
    only: 'webgl',
    frames: 3,
    model() {
      const material = new MeshStandardMaterial()
      const model = { ...knightIn(material), material }
      material.onBeforeCompile = (shader) => {
        shader.uniforms.amount = { value: 0 }
        shader.vertexShader = `uniform float amount;\n${shader.vertexShader}`.replace(
          '#include <begin_vertex>',
          '$&\ntransformed.x += amount * sin(6.0 * position.y);',
        )
        model.shader = shader
      }
      return model
    },
    stage({ model, scene }) {
      scene.add(boxWith(model.material).translateY(2.5))
      return { before: (frame) => frame > 0 && (model.shader.uniforms.amount.value = 0.1 * frame) }
    },
  },
  "a hull that a subclass's hook puts around the skin": {
    only: 'webgl',
    model() {
      class Hull extends MeshBasicMaterial {
        constructor(width = 0) {
          super()
          const grow = `#ifdef USE_SKINNING\n$&\ntransformed += ${width.toFixed(2)} * normalize(objectNormal);\n#endif`
          this.onBeforeCompile = (shader) =>
            (shader.vertexShader = shader.vertexShader.replace('#include <skinning_vertex>', grow))
        }
      }
      return knightIn(new Hull(0.05))
    },
  },
  "the model's customDepthMaterial": {
    only: 'webgl',
    model() {
      const model = createCharacter()
      const depth = new MeshDepthMaterial({ depthPacking: RGBADepthPacking })
      depth.onBeforeCompile = (shader) =>
        (shader.vertexShader = shader.vertexShader.replace('#include <begin_vertex>', '$&\ntransformed.xz *= 2.5;'))
      model.scene.getObjectByName('Body').customDepthMaterial = depth
      return model
    },
  },

  'nodes that are replaced': {
    only: 'webgpu',
    frames: 3,
    model: () => knightIn(new MeshStandardNodeMaterial()),
    stage: ({ meshes }) => ({
      before(frame) {
        const nodes = [
          { colorNode: tsl.positionLocal.mul(4).fract() },
          {
            positionNode: tsl.positionLocal.add(tsl.normalLocal.normalize().mul(0.03)),
            colorNode: tsl.positionWorld.fract(),
          },
          { positionNode: null, colorNode: tsl.modelPosition.mul(0.2).abs().add(tsl.modelScale.mul(0.1)) },
        ][frame]
        for (const { material } of meshes) Object.assign(material, nodes, { needsUpdate: true })
      },
    }),
  },
  "the model's castShadowPositionNode": {
    only: 'webgpu',
    model: () => knightIn(new MeshStandardNodeMaterial({ castShadowPositionNode: tsl.positionLocal.mul(1.6) })),
  },
  'a vertexNode and a fragmentNode, with a tint': {
    only: 'webgpu',
    model: () => knightIn(wholeNodes(new Color('white'))),
    stage: ({ tint }) => void tint(0, 'orange', wholeNodes),
  },
  'nodes that read highpModelViewMatrix and userData': {
    only: 'webgpu',
    model() {
      const vertexNode = tsl.cameraProjectionMatrix.mul(tsl.highpModelViewMatrix).mul(tsl.vec4(tsl.positionLocal, 1))
      const box = boxWith(
        new MeshBasicNodeMaterial({ vertexNode, colorNode: tsl.vec3(tsl.userData('red', 'float'), 0, 0) }),
      )
      return modelOf(Object.assign(box, { userData: { red: 1 } }))
    },
    stage: ({ sun }) => void (sun.castShadow = false),
  },
  highPrecision: {
    only: 'webgpu',
    model: () => modelOf(boxWith(new MeshStandardMaterial())),
    // Under it, a shadow map spoils the normals of plain objects.
    stage: ({ renderer }) =>
      void Object.assign(renderer, { highPrecision: true, shadowMap: { ...renderer.shadowMap, enabled: false } }),
  },
}

function wholeNodes(color) {
  const inWorld = tsl.modelWorldMatrix.mul(tsl.vec4(tsl.positionLocal, 1))
  const back = tsl.modelWorldMatrixInverse.mul(tsl.vec4(tsl.positionWorld, 1)).xyz
  return new MeshBasicNodeMaterial({
    vertexNode: tsl.cameraProjectionMatrix.mul(tsl.cameraViewMatrix).mul(inWorld),
    fragmentNode: tsl.vec4(back.abs().min(0.5).add(0.3).mul(tsl.color(color)), 1),
  })
}
