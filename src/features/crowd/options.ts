import { show, TransformError } from '../../errors/errors.js'
import { optionError, warnOfUnknownOptions } from '../../errors/options.js'
import type { Settings } from '../../world/state.js'
import { NodeFinder } from '../animation/node-finder.js'
import type { CrowdPlan } from './crowd.js'
import type { Model } from './model.js'
import { listNames } from './nodes.js'

/** Options of `createCrowd`. */
export interface CrowdOptions {
  /**
   * Makes the members lean: each is one entity, with a child for each node named here, which follows the pose. By
   * default every node is an entity, which you may move.
   */
  nodes?: readonly string[]
  /** Further than this from the camera, a member shows the nearest of 60 poses a second of its heaviest clip. */
  sharePosesBeyond?: number
}

export function readOptions(
  settings: Settings,
  model: Model,
  options: CrowdOptions,
): Pick<CrowdPlan, 'sockets' | 'sharePosesBeyond'> {
  // A number is the index that `Array.map` passes.
  if (typeof options !== 'number' && (typeof options !== 'object' || !options || Array.isArray(options)))
    throw new TransformError('bad-option', `Pass createCrowd its options as an object, not ${show(options)}.`)
  const { nodes, sharePosesBeyond = Infinity } = options
  if (!(typeof sharePosesBeyond === 'number' && sharePosesBeyond >= 0))
    throw optionError('sharePosesBeyond', 'a distance, 0 or more', sharePosesBeyond)
  if (nodes !== undefined && !Array.isArray(nodes)) throw optionError('nodes', 'a list of names', nodes)
  const finder = new NodeFinder(model.nodes.map(({ source }) => source))
  const sockets =
    nodes &&
    Array.from(nodes, (name: string) => {
      const node = typeof name === 'string' ? finder.find(name) : undefined
      if (node !== undefined) return node
      throw new TransformError('no-node', `The model has no node ${show(name)}. Choose from: ${listNames(model)}.`)
    })
  warnOfUnknownOptions(settings, options, { nodes: 0, sharePosesBeyond: 0 })
  return { sockets: sockets && [...new Set(sockets)], sharePosesBeyond }
}
