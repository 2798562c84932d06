import type { World } from 'bitecs'
import { ALL_STAGES } from '../components/ids.js'
import { runSystems } from '../update/update.js'

/** Brings every transform up to date: the same as the ten systems in order. Call it once a frame, after your writes. */
export function transformSystem<W extends World>(world: W): W {
  return runSystems(world, ALL_STAGES, true)
}
