// Runs in a browser: the main thread's time for a frame of an army that walks on a field, with the camera among it.

import { createInstancedMesh2From } from '@three.ez/instanced-mesh'
import { createWorld } from 'bitecs'
import { registerTransforms, transformSystem } from 'bitecs-transforms'
import { animationSystem, playClip } from 'bitecs-transforms/animation'
import { createCrowd, crowdSystem, spawnMember } from 'bitecs-transforms/crowd'
import {
  AnimationMixer,
  Box3,
  HemisphereLight,
  PerspectiveCamera,
  Scene,
  Vector3,
  WebGLRenderer,
  WebGLRenderTarget,
  type AnimationClip,
  type Mesh,
  type SkinnedMesh,
} from 'three'
import { startTimeOf, type Model } from '../examples/models/clones.js'
import { FRAME_SECONDS, loadModel } from './characters.js'
import { elapsed, median } from './timing.js'

export type ArmySubject = 'InstancedMesh2' | 'exact' | 'shared'

export interface ArmyTimes {
  readonly spawn: number
  /** The median, in milliseconds. */
  readonly frame: number
  readonly inView: number
  /** Of JavaScript objects, for each member. */
  readonly heapBytes: number
}

interface Field {
  readonly scene: Scene
  readonly camera: PerspectiveCamera
  readonly model: Model
  readonly clip: AnimationClip
  /** Makes the model two metres long or high. */
  readonly scale: number
  readonly places: readonly (readonly [number, number, number])[]
}

/** Fills the field, and returns what a frame does before it renders. */
type Spawn = () => () => unknown

const FRAMES = 160
/** Four square metres for each member, as in InstancedMesh2's skeleton example. */
const SPACING = 2
/** Within this many metres, that example updates at its full rate. */
const NEAR = 10

/** As in its skeleton example: one mixer, only members in view, and from 60 poses a second down to 5 by distance. */
function prepareTheirs({ scene, camera, model, clip, scale, places }: Field): Spawn {
  const mesh = model.scene.getObjectByProperty('isSkinnedMesh', true) as SkinnedMesh
  const mixer = new AnimationMixer(model.scene)
  mixer.clipAction(clip).play()
  model.scene.updateMatrixWorld()
  return () => {
    const army = createInstancedMesh2From<{ owed: number; offset: number }>(mesh, {
      capacity: places.length,
      createEntities: true,
    })
    army.addInstances(places.length, (member, index) => {
      member.position.fromArray(places[index])
      member.scale.setScalar(scale)
      // Each is posed as it first comes into view, and the members' turns are spread over the frames.
      member.owed = 1 + (index % 12) / 60
      member.offset = startTimeOf(index, clip)
    })
    let clock = 0
    army.onFrustumEnter = (index): boolean => {
      const member = army.instances[index]
      const period = 1 / Math.min(60, Math.max(5, 70 - camera.position.distanceTo(member.position)))
      member.owed += FRAME_SECONDS
      if (member.owed < period) return true
      member.owed %= period
      mixer.setTime(clock + member.offset)
      member.updateBones()
      return true
    }
    scene.add(army)
    return () => (clock += FRAME_SECONDS)
  }
}

function prepareOurs({ scene, camera, model, clip, scale, places }: Field, sharePosesBeyond: number): Spawn {
  const world = createWorld()
  registerTransforms(world, { capacity: places.length + 1 })
  const crowd = createCrowd(world, { scene: model.scene, animations: [clip] }, { nodes: [], sharePosesBeyond })
  scene.add(crowd.object)
  return () => {
    places.forEach((position, index) => {
      playClip(world, spawnMember(world, crowd, { position, scale }), crowd.clips[0], {
        time: startTimeOf(index, clip),
      })
    })
    return () => crowdSystem(transformSystem(animationSystem(world, FRAME_SECONDS)), camera)
  }
}

function usedHeap(): number {
  const { gc, performance } = globalThis as unknown as {
    gc?: () => void
    performance: { memory: { usedJSHeapSize: number } }
  }
  gc?.()
  return performance.memory.usedJSHeapSize
}

export async function measureArmy(subject: ArmySubject, count: number, url: string): Promise<ArmyTimes> {
  const model = await loadModel(url ? new Uint8Array(await (await fetch(url)).arrayBuffer()) : undefined)
  const scale = 2 / Math.max(...new Box3().setFromObject(model.scene).getSize(new Vector3()))
  // One triangle a mesh, so that a software GPU does not count.
  model.scene.traverse((node) => (node as Mesh).geometry?.setDrawRange(0, 3))
  const renderer = new WebGLRenderer()
  const target = new WebGLRenderTarget(16, 16)
  renderer.setRenderTarget(target)
  const scene = new Scene().add(new HemisphereLight())
  // A quarter of the way round.
  const camera = new PerspectiveCamera(59, 16 / 9, 0.1, 1000).translateY(3)
  const side = Math.ceil(Math.sqrt(count))
  const places = Array.from(
    { length: count },
    (_, at) => [SPACING * ((at % side) - side / 2), 0, SPACING * (Math.floor(at / side) - side / 2)] as const,
  )
  const clip = model.animations.find(({ name }) => /walk/i.test(name))!
  const field = { scene, camera, model, clip, scale, places }
  const fill =
    subject === 'InstancedMesh2' ? prepareTheirs(field) : prepareOurs(field, subject === 'shared' ? NEAR : Infinity)

  let update = (): unknown => undefined
  const heap = usedHeap()
  const spawn = elapsed(() => (update = fill()))
  const heapBytes = (usedHeap() - heap) / count
  const samples: number[] = []
  while (samples.length < FRAMES) {
    await new Promise(requestAnimationFrame)
    camera.rotateY(0.002)
    samples.push(elapsed(() => (update(), renderer.render(scene, camera))))
    // Waits for the GPU, whose backlog would otherwise stall later frames.
    renderer.readRenderTargetPixels(target, 0, 0, 1, 1, new Uint8Array(4))
  }
  return { spawn, frame: median(samples.slice(FRAMES / 2)), inView: renderer.info.render.triangles, heapBytes }
}
