// Sets one scene up twice, with a crowd and with plain clones, and compares the pictures of a few frames.

import { transformSystem } from 'bitecs-transforms'
import { animationSystem, playClip } from 'bitecs-transforms/animation'
import * as webgl from 'bitecs-transforms/crowd'
import * as webgpu from 'bitecs-transforms/crowd-webgpu'
import {
  AmbientLight,
  AnimationMixer,
  Color,
  DirectionalLight,
  Group,
  Mesh,
  MeshStandardMaterial,
  PerspectiveCamera,
  PlaneGeometry,
  Scene,
} from 'three'
import { clone } from 'three/addons/utils/SkeletonUtils.js'
import { createCharacter } from '../../../examples/models/character.js'
import { setUp } from '../../support/world.js'
import { comparePictures, createPainter } from './pictures.js'

const STEP = 14 / 60
/** In view, plain and mirrored; behind the camera, likewise; and to the side, with its shadow in view. */
const MEMBERS = [
  [[-1.5, 0, 0]],
  [
    [1, 0, 1],
    [-1, 1.3, 1],
  ],
  [[-2, 0, 14]],
  [
    [3, 0, 13],
    [-2, 2, 2],
  ],
  [[8, 0, 1]],
]

export const drawablesOf = (root) => root.getObjectsByProperty('isObject3D', true).filter(({ material }) => material)

function addCrowd({ kind, entry = kind, nodes, sharePosesBeyond }, model, members) {
  const api = { webgl, webgpu }[entry]
  const { world, warnings, Translation } = setUp({ capacity: 5000 })
  const crowd = api.createCrowd(world, model, { nodes, sharePosesBeyond })
  const eids = members.map(([position, scale]) => api.spawnMember(world, crowd, { position, scale }))
  const { clips } = crowd
  if (clips.length > 0) eids.forEach((eid, index) => playClip(world, eid, clips[index % clips.length]))
  return {
    actors: crowd.object,
    warnings,
    moveTo: (index, x) => (Translation.x[eids[index]] = x),
    tint: (index, color) => api.setNodeTint(world, eids[index], color),
    update: (seconds, camera) => api.crowdSystem(transformSystem(animationSystem(world, seconds)), camera),
  }
}

function addClones(_, { scene, animations = [] }, members) {
  const actors = new Group()
  const mixers = members.map(([position, scale = [1, 1, 1]], index) => {
    const twin = new Group().add(clone(scene))
    // `clone` leaves out the first, and a skinned mesh's own bounds do not follow its clips.
    drawablesOf(scene).forEach(({ customDepthMaterial }, at) =>
      Object.assign(drawablesOf(twin)[at], { customDepthMaterial, frustumCulled: false }),
    )
    twin.position.fromArray(position)
    twin.scale.fromArray(scale)
    actors.add(twin)
    const mixer = new AnimationMixer(twin)
    if (animations.length > 0) mixer.clipAction(animations[index % animations.length]).play()
    return mixer
  })
  return {
    actors,
    moveTo: (index, x) => (actors.children[index].position.x = x),
    tint: (index, color, tinted) =>
      drawablesOf(actors.children[index]).forEach((mesh) => (mesh.material = tinted(new Color(color)))),
    update: (seconds) => mixers.forEach((mixer) => mixer.update(seconds)),
  }
}

async function play(
  options,
  { model = createCharacter, members = MEMBERS, frames = 2, step = STEP, stage },
  addActors,
) {
  const { kind } = options
  const { renderer, paint, target } = await createPainter(kind)
  const floor = new Mesh(new PlaneGeometry(40, 40).rotateX(-Math.PI / 2), new MeshStandardMaterial({ color: 0x556655 }))
  const sun = new DirectionalLight(0xffffff, 3)
  sun.position.set(30, 9, 6)
  Object.assign(sun.shadow.camera, { left: -18, right: 18, top: 18, bottom: -18 })
  sun.shadow.normalBias = 0.1
  floor.receiveShadow = sun.castShadow = true
  const camera = new PerspectiveCamera(40, 1, 0.5, 100)
  camera.position.set(0, 3, 9)
  camera.lookAt(0, 1, 0)
  const loaded = model()
  for (const mesh of drawablesOf(loaded.scene)) mesh.castShadow = mesh.receiveShadow = true
  const cast = addActors(options, loaded, members)
  const scene = new Scene().add(floor, sun, new AmbientLight(0xffffff, 0.6), cast.actors)
  const set = {
    kind,
    renderer,
    target,
    scene,
    camera,
    sun,
    floor,
    model: loaded,
    meshes: drawablesOf(cast.actors),
    ...cast,
  }
  const { before, render, isPaused, camera: shown = camera } = (await stage?.(set)) ?? {}
  const pictures = []
  for (let frame = 0; frame < frames; frame++) {
    before?.(frame)
    if (!isPaused?.(frame)) cast.update(step, shown)
    pictures.push(await paint(scene, shown, render && (() => render(frame))))
  }
  return { pictures, warnings: cast.warnings?.map(({ code }) => code) }
}

/**
 * Gives the results for full members and for lean ones. `stage` is run for the clones and for each crowd. It may give a
 * `camera`, and `before`, `render` and `isPaused`, which take the frame's number.
 */
export async function compareTwins(options, scene) {
  const theirs = await play(options, scene, addClones)
  const results = {}
  for (const [members, nodes] of Object.entries({ full: undefined, lean: [] })) {
    const { pictures, warnings } = await play({ ...options, nodes }, scene, addCrowd)
    results[members] = {
      warnings,
      comparisons: pictures
        .map((ours, frame) => comparePictures(theirs.pictures[frame], ours))
        .slice(scene.firstCompared),
    }
  }
  return results
}
