import { getChangedEntities, type TransformOptions } from 'bitecs-transforms'
import { getHeapStatistics } from 'node:v8'
import { createCharacter } from '../examples/models/character.js'
import { createCharacters } from './characters.js'
import { createScene, movingNodes, poseAt, type SceneName } from './scenes.js'
import { createOurs } from './subjects/ours.js'
import { median } from './timing.js'

const FRAMES = 400

/** Bytes that `work` adds to the heap, less what the measuring itself adds. */
function garbageOf(work: () => unknown, write?: (frame: number) => void): number {
  const growthOf = (measured: () => unknown): number => {
    const samples = Array.from({ length: FRAMES }, (_, frame) => {
      write?.(frame)
      const before = getHeapStatistics().used_heap_size
      measured()
      return getHeapStatistics().used_heap_size - before
    })
    return median(samples.slice(FRAMES / 2))
  }
  return growthOf(work) - growthOf(() => {})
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
  animation: (options: TransformOptions) => createCharacters(createCharacter(), 2, 200, options).update,
}

export function measureFeatureGarbage(name: keyof typeof FEATURE_FRAMES, options: TransformOptions): number {
  return garbageOf(FEATURE_FRAMES[name](options))
}
