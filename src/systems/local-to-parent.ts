import type { World } from 'bitecs'
import { Stage } from '../components/ids.js'
import { runSystems } from '../update/update.js'

/** `LocalToWorld` of a linked child = its parent's LocalToWorld · LocalToParent, parents first. */
export function localToParentSystem<W extends World>(world: W): W {
  return runSystems(world, 1 << Stage.LocalToParent)
}
