// The 2D helpers that need no Euler angles, which the model does not have. The entities are not in any one plane.
import { getWorldMatrix2d, setWorldAngle } from 'bitecs-transforms/2d'
import { product, rotation } from '../../../conformance/matrices.js'
import { flatten, unit } from '../../support/plane.js'
import { localMatrix, worldMatrix } from './node.js'

export function plane(scene) {
  const { world, random } = scene
  /** Outside a step, the model knows a blend above only just after a frame. */
  const isKnown = (node) =>
    node.leader === node.parent &&
    (scene.isStepping || !scene.nodes.some((above) => scene.isInterpolated(above) && node.isAtOrUnder(above)))

  function read() {
    const node = scene.pick(isKnown)
    if (!node) return false
    scene.call('getWorldMatrix2d', [node], () =>
      scene.expectClose(`The 2D matrix of ${node}`, getWorldMatrix2d(world, node.eid), flatten(worldMatrix(node))),
    )
  }

  /** A root's X axis is turned about Z, from wherever it points. */
  function turn() {
    const node = scene.pick((each) => !each.parent && Math.hypot(...localMatrix(each.values).slice(0, 2)) > 0.2)
    if (!node) return false
    const [angle, before] = [random.between(-9, 9), localMatrix(node.values)]
    scene.call('setWorldAngle', [node, angle], () => setWorldAngle(world, node.eid, angle))
    const half = (angle - Math.atan2(before[1], before[0])) / 2
    const wanted = product(rotation([0, 0, Math.sin(half), Math.cos(half)]), rotation(node.values.Rotation))
    scene.assign(node, 'Rotation', scene.readValues(node).Rotation)
    scene.expectClose(`The rotation of ${node}`, rotation(node.values.Rotation), wanted)
    scene.expectClose(`The X axis of ${node}`, unit(worldMatrix(node)), [Math.cos(angle), Math.sin(angle)])
  }

  return { actions: { getWorldMatrix2d: [2, read], setWorldAngle: [2, turn] } }
}
