import type { World } from 'bitecs'
import type { CrowdOptions } from '../../../../features/crowd/options.js'
import { buildCrowd, type Crowd, type CrowdModel } from '../crowds.js'
import { WEBGL } from './shading.js'

/** Prepares a loaded model for drawing any number of copies with `WebGLRenderer`. The model is only read. */
export function createCrowd(world: World, model: CrowdModel, options: CrowdOptions = {}): Crowd {
  return buildCrowd(world, model, options, WEBGL)
}
