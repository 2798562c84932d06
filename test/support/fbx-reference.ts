import {
  eulerQuaternion,
  IDENTITY,
  inverse,
  product,
  rotation,
  scaling,
  translation,
} from '../../conformance/matrices.js'

export const radians = (degrees) => (degrees * Math.PI) / 180
export const move = (v = [0, 0, 0]) => translation(v)
export const turn = (degrees = [0, 0, 0], order = 'XYZ') => rotation(eulerQuaternion(degrees.map(radians), order))
export const about = (pivot, ...factors) => product(move(pivot), ...factors, inverse(move(pivot)))

/**
 * The world matrices of a chain of FBX nodes, by the rule that ufbx follows: types 0 and 2 build on the parent's matrix
 * without its scale, and take their own scale times that of the nearest type 0's parent.
 */
export function fbxWorlds(chain) {
  let parent = { world: IDENTITY, unscaled: IDENTITY, scale: [1, 1, 1], factor: [1, 1, 1] }
  return chain.map((node) => {
    const { inheritType = 1, scaling: own = [1, 1, 1] } = node
    const rotated = product(
      turn(node.preRotation),
      turn(node.rotation, node.rotationOrder),
      inverse(turn(node.postRotation)),
    )
    const local = product(
      move(node.translation),
      move(node.rotationOffset),
      about(node.rotationPivot, rotated),
      move(node.scalingOffset),
      about(node.scalingPivot, scaling(own)),
    )
    const factor = [parent.scale, [1, 1, 1], parent.factor][inheritType]
    const scale = own.map((value, axis) => value * factor[axis])
    const unscaled = product(inheritType === 1 ? parent.world : parent.unscaled, rotated)
    const world = [...product(unscaled, scaling(scale)).slice(0, 12), ...product(parent.world, local).slice(12)]
    parent = { world, unscaled, scale, factor }
    return world
  })
}
