import { createWorld } from 'bitecs'
import {
  addTransform,
  getChangedEntities,
  getWorldPosition,
  registerTransforms,
  transformSystem,
  type TransformOptions,
} from 'bitecs-transforms'
import { animationSystem, playClip } from 'bitecs-transforms/animation'
import { createCrowd, crowdSystem, spawnMember } from 'bitecs-transforms/crowd'
import { setInheritance } from 'bitecs-transforms/inheritance'
import { addInterpolation, interpolationSystem, runFixedStep } from 'bitecs-transforms/motion'
import { getHeapStatistics } from 'node:v8'
import { PerspectiveCamera, Quaternion, Scene, Vector3 } from 'three'
import { createCharacter } from '../examples/models/character.js'
import { createCharacters, FRAME_SECONDS } from './characters.js'
import { createScene, movingNodes, poseAt, type SceneName } from './scenes.js'
import { createOurs } from './subjects/ours.js'
import { median } from './timing.js'

const FRAMES = 400
/** Code that runs once a frame boxes its numbers until V8 has optimised it. */
const FRAMES_TO_OPTIMISE = 10_000

/** Bytes that `work` adds to the heap, less what the measuring itself adds. */
function garbageOf(work: () => unknown, write?: (frame: number) => void, frames = FRAMES): number {
  const samples = Array.from({ length: frames }, (_, frame) => {
    write?.(frame)
    const first = getHeapStatistics().used_heap_size
    const before = getHeapStatistics().used_heap_size
    work()
    return getHeapStatistics().used_heap_size - before - (before - first)
  })
  return median(samples.slice(-FRAMES / 2))
}

/** For an update and a read of its changes. */
export function measureGarbage(name: SceneName, options: TransformOptions, size: number): number {
  const scene = createScene(name, size)
  const subject = createOurs(scene, options)
  const moving = movingNodes(scene, 'all')
  return garbageOf(
    () => (subject.update(), getChangedEntities(subject.world)),
    (frame) => subject.move(moving, poseAt(frame)),
  )
}

const FEATURE_FRAMES = {
  animation: (options: TransformOptions) => createCharacters(createCharacter(), 2, 10, options).update,
  motion(options: TransformOptions): () => unknown {
    const { world, eids } = createOurs(createScene('crowd', 50), options)
    const modes = ['all', 'position', 'no-rotation', 'no-scale'] as const
    eids.forEach((eid, node) => (addInterpolation(world, eid), setInheritance(world, eid, modes[node % 4])))
    const body = { position: new Vector3(0.5, 0.5, 0.5), rotation: new Quaternion(0.6, 0.1, 0.1, 0.8) }
    const step = (): void => {
      body.rotation.x *= -1
      for (let node = 0; node < eids.length; node++) addTransform(world, eids[node], body)
      getWorldPosition(world, eids[0], body.position)
    }
    return () => transformSystem(interpolationSystem(runFixedStep(world, step), 0.5))
  },
  crowds(options: TransformOptions): () => unknown {
    const world = createWorld()
    registerTransforms(world, options)
    const crowd = createCrowd(world, createCharacter())
    for (let x = 0; x < 10; x++) playClip(world, spawnMember(world, crowd, { position: [x, 0, -5] }), crowd.clips[1])
    new Scene().add(crowd.object)
    const camera = new PerspectiveCamera()
    return () => crowdSystem(transformSystem(animationSystem(world, FRAME_SECONDS)), camera)
  },
}

export function measureFeatureGarbage(name: keyof typeof FEATURE_FRAMES, options: TransformOptions): number {
  return garbageOf(FEATURE_FRAMES[name](options), undefined, FRAMES_TO_OPTIMISE)
}
