import { removeHierarchy, transformSystem } from 'bitecs-transforms'
import { animationSystem, playClip } from 'bitecs-transforms/animation'
import * as webgl from 'bitecs-transforms/crowd'
import * as webgpu from 'bitecs-transforms/crowd-webgpu'
import {
  AmbientLight,
  AnimationMixer,
  Box3,
  BoxGeometry,
  Color,
  DirectionalLight,
  Fog,
  Group,
  Mesh,
  MeshStandardMaterial,
  PerspectiveCamera,
  PlaneGeometry,
  PointLight,
  Scene,
  ShaderMaterial,
  Vector3,
} from 'three'
import { MeshoptDecoder } from 'three/addons/libs/meshopt_decoder.module.js'
import { GLTFLoader } from 'three/addons/loaders/GLTFLoader.js'
import { clone } from 'three/addons/utils/SkeletonUtils.js'
import { createKnight, createSword, createTower } from '../../support/crowd-models.js'
import { setUp } from '../../support/world.js'
import { comparePictures, createPainter } from './pictures.js'

/** A whole number of the shared poses, which are then exact too. */
const STEP = 14 / 60

/** It reads the matrices in a function, under its own names in `main`, and in the fragment shader. */
function createShaded() {
  const vertexShader = `varying vec3 vNormal;
    vec4 project(vec3 point) { return projectionMatrix * viewMatrix * modelMatrix * vec4(point, 1.0); }
    void main() { mat4 modelViewMatrix = viewMatrix; vNormal = normal; gl_Position = project(position); }`
  const fragmentShader = `uniform mat3 normalMatrix; varying vec3 vNormal;
    void main() { gl_FragColor = vec4(abs(normalize(normalMatrix * vNormal)), 1.0); }`
  const box = new Mesh(new BoxGeometry(), new ShaderMaterial({ vertexShader, fragmentShader }))
  return { scene: new Group().add(box.rotateX(0.7).rotateY(0.4)), animations: [] }
}

async function loadFile(file) {
  if (!file) return createKnight()
  if (file === 'shader') return createShaded()
  if (file === 'levels') return createTower()
  return new GLTFLoader().setMeshoptDecoder(MeshoptDecoder).loadAsync(`/${file}`)
}

/** A floor, fog, a low sun from the right and a lamp, all with shadows. */
function createStage() {
  const scene = new Scene()
  scene.fog = new Fog(0x203040, 6, 30)
  const floor = new Mesh(new PlaneGeometry(14, 14).rotateX(-Math.PI / 2), new MeshStandardMaterial({ color: 0x556655 }))
  const [sun, lamp] = [new DirectionalLight(0xffffff, 3), new PointLight(0xffeecc, 20)]
  sun.position.set(20, 5, 4)
  lamp.position.set(-2, 4, 3)
  floor.receiveShadow = sun.castShadow = lamp.castShadow = true
  sun.shadow.normalBias = lamp.shadow.normalBias = 0.05
  return scene.add(floor, sun, lamp, new AmbientLight(0xffffff, 0.6))
}

/** Draws members, and plain clones under mixers, through a few frames of a game. */
export async function compareCrowd(kind, file, { shared = false, isLean = false, sharePosesBeyond } = {}) {
  const api = { webgl, webgpu }[kind]
  const { renderer, paint } = await createPainter(kind)
  const [model, sword] = [await loadFile(file), createSword()]
  for (const { scene } of [model, sword]) scene.traverse((node) => (node.castShadow = node.receiveShadow = true))
  model.scene.updateMatrixWorld()
  const size = 2.2 / Math.max(...new Box3().setFromObject(model.scene, true).getSize(new Vector3()))
  const camera = new PerspectiveCamera(40)
  camera.position.set(0, 4, 9)
  camera.lookAt(0, 0.8, 0)

  const [theirs, ours] = [createStage(), createStage()]
  await paint(ours, camera)
  const { world, Translation } = setUp({ capacity: 20_000, shared })
  const nodes = isLean ? (file ? [] : ['RightHand', 'Shield']) : undefined
  const crowd = api.createCrowd(world, model, { nodes, sharePosesBeyond })
  const swords = api.createCrowd(world, sword, { nodes: nodes && [] })
  ours.add(crowd.object, swords.object)
  const mixers = []
  function add(position, stretch = [1, 1, 1]) {
    const scale = stretch.map((value) => value * size)
    const member = api.spawnMember(world, crowd, { position, scale })
    const twin = new Group().add(clone(model.scene))
    // Tracks name an unnamed node by its uuid. A skinned mesh's own bounds do not follow its clips.
    const originals = model.scene.getObjectsByProperty('isObject3D', true)
    twin.children[0].traverse((node) => Object.assign(node, { uuid: originals.shift().uuid, frustumCulled: false }))
    twin.position.fromArray(position)
    twin.scale.fromArray(scale)
    theirs.add(twin)
    const clip = mixers.length % crowd.clips.length
    mixers.push(new AnimationMixer(twin))
    if (crowd.clips.length > 0) {
      mixers.at(-1).clipAction(model.animations[clip]).play()
      playClip(world, member, crowd.clips[clip])
    }
    return { member, twin }
  }
  const comparisons = []
  let calls
  async function compare() {
    for (const mixer of mixers) mixer.update(STEP)
    api.crowdSystem(transformSystem(animationSystem(world, STEP)), camera)
    // WebGPURenderer would choose again for each shadow map, by the distance from its light.
    theirs.updateMatrixWorld()
    for (const levels of theirs.getObjectsByProperty('isLOD', true))
      Object.assign(levels, { autoUpdate: false }).update(camera)
    comparisons.push(comparePictures(await paint(theirs, camera), await paint(ours, camera)))
  }

  const first = add([-2, 0, 0])
  add([0, 0, 1], [-1, 1.3, 1])
  // Out of view, with its shadow in it; and out of both.
  add([9, 0, 2])
  const absent = add([-60, 0, 0])
  await compare()

  Translation.x[absent.member] = absent.twin.position.x = 2
  if (file !== 'shader') api.setNodeTint(world, absent.member, 'lime')
  absent.twin.traverse((node) => {
    const tint = (material) =>
      Object.assign(material.clone(), { color: material.color.clone().multiply(new Color('lime')) })
    if (node.isMesh && file !== 'shader')
      node.material = Array.isArray(node.material) ? node.material.map(tint) : tint(node.material)
  })
  if (!file) {
    api.spawnMember(world, swords, { parent: api.findNode(world, first.member, 'RightHand') })
    first.twin.getObjectByName('RightHand').add(sword.scene)
    api.setNodeVisible(world, api.findNode(world, first.member, 'Shield'), false)
    first.twin.getObjectByName('Shield').visible = false
  }
  await compare()

  if (!file) {
    for (let index = 0; index < 24; index++) add([(index % 8) - 3.5, 0, -2 - (index >> 3)])
    removeHierarchy(world, first.member)
    first.twin.removeFromParent()
    await compare()
    for (const mesh of [...crowd.object.children, ...swords.object.children]) mesh.castShadow = false
    await paint(ours, camera)
    renderer.info.reset()
    renderer.render(ours, camera)
    calls = renderer.info.render.drawCalls ?? renderer.info.render.calls
  }
  const held = () => renderer.info.memory.geometries + renderer.info.memory.textures
  const before = held()
  for (const each of [crowd, swords]) api.disposeCrowd(world, each)
  return { comparisons, calls, freed: before - held() }
}
