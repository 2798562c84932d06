// The frame of a user who has converted a scene and linked every object.
import type { EntityId, World } from 'bitecs'
import { linkBabylon, pushToBabylonSystem } from 'bitecs-transforms/babylon'
import { linkPlayCanvas, pushToPlayCanvasSystem } from 'bitecs-transforms/playcanvas'
import { linkThree, pushToThreeSystem } from 'bitecs-transforms/three'
import { checkResults } from './check.js'
import { createScene, movingNodes, poseAt } from './scenes.js'
import { SUBJECTS } from './subjects/index.js'
import { createOurs } from './subjects/ours.js'
import type { ObjectSubject } from './subjects/subject.js'
import { timeFrames } from './timing.js'

export const ENGINE_NAMES = ['three.js', 'Babylon', 'PlayCanvas'] as const
type EngineName = (typeof ENGINE_NAMES)[number]

interface Links {
  link(world: World, eid: EntityId, node: never): void
  push(world: World): void
}

const LINKS: Record<EngineName, Links> = {
  'three.js': { link: linkThree, push: pushToThreeSystem },
  Babylon: { link: linkBabylon, push: pushToBabylonSystem },
  PlayCanvas: { link: linkPlayCanvas, push: pushToPlayCanvasSystem },
}

/** Milliseconds: the update, the push and the engine's own walk together, and a push with nothing to copy. */
export async function measureLinks(engine: EngineName, size: number): Promise<{ frame: number; idlePush: number }> {
  const scene = createScene('crowd', size)
  const theirs = (await SUBJECTS[engine]())(scene) as ObjectSubject<never>
  const ours = createOurs(scene)
  const { link, push } = LINKS[engine]
  theirs.nodes.forEach((node, index) => link(ours.world, ours.eids[index], node))
  const moving = movingNodes(scene, 'all')
  let frame = 0
  const moved = await timeFrames(
    () => ours.move(moving, poseAt(++frame)),
    () => (ours.update(), push(ours.world), theirs.update()),
  )
  checkResults(theirs, scene, () => poseAt(frame))
  const idle = await timeFrames(ours.update, () => push(ours.world))
  return { frame: moved.update, idlePush: idle.update }
}
