// keepWorld, the world-space setters and the inheritance modes.
import { setParent, setWorldPosition, setWorldRotation } from 'bitecs-transforms'
import { setInheritance } from 'bitecs-transforms/inheritance'
import { inverse, product, rotation, translation } from '../../../conformance/matrices.js'
import { INHERITANCE_MODES } from '../../support/inheritance.js'
import { framesOf, worldMatrix } from './node.js'

const axisOf = (matrix, axis) => matrix.slice(4 * axis, 4 * axis + 3)
const cosine = (a, b) => a.reduce((sum, value, at) => sum + value * b[at], 0) / Math.hypot(...a) / Math.hypot(...b)
const sizeOf = (matrix) => Math.hypot(...[0, 1, 2].flatMap((axis) => axisOf(matrix, axis)))
/** Inverting other matrices would magnify float32 rounding past the tolerance. */
const isTame = (matrix) => sizeOf(matrix) < 8 && sizeOf(inverse(matrix)) < 8

export function worldSpace(scene) {
  const { world, random } = scene
  const isMovable = (node) => node.mode !== 'copy' && isTame(framesOf(node).origin) && isTame(worldMatrix(node))
  /** The model knows the blend only just after a frame. */
  const goesByBlend = (node) =>
    !scene.isStepping &&
    !scene.isInterpolated(node) &&
    scene.nodes.some((above) => scene.isInterpolated(above) && node.isAtOrUnder(above))
  // A setter detaches an orphan at once, which the model leaves to the update.
  const isSettable = (node) => isMovable(node) && node.leader === node.parent && !goesByBlend(node)

  /** Many splits into rotation and scale give one matrix. The product's is taken, if it gives the model's matrix. */
  function keepWorld() {
    const node = scene.pick(isMovable)
    const isFit = (other) => !other.isAtOrUnder(node) && (node.isPrefab || !other.isPrefab)
    const parent = (random.chance(0.75) && node && scene.pick(isFit)) || null
    if (!node || parent === node.parent || (parent && !isTame(worldMatrix(parent)))) return false
    const wanted = worldMatrix(node)
    scene.call('keepWorld', [node, parent], () => setParent(world, node.eid, parent?.eid ?? null, { keepWorld: true }))
    const values = scene.readValues(node)
    if (values.CompositeScale) scene.allowedWarnings.add('sheared')
    for (const name in node.before) if (`${values[name]}` !== `${node.values[name]}`) scene.assign(node, name)
    Object.assign(node, { parent, hasRawParent: false, values })
    scene.expectClose(`The world matrix of ${node}`, worldMatrix(node), wanted)
  }

  function place() {
    const node = scene.pick(isSettable)
    if (!node) return false
    const position = random.vector()
    scene.call('setWorldPosition', [node, position], () => setWorldPosition(world, node.eid, position))
    scene.assign(node, 'Translation', axisOf(product(inverse(framesOf(node).origin), translation(position)), 3))
  }

  /** Under shear and mirrors, Z lies along the wanted Z, and Y in the wanted plane. That leaves signs to the product. */
  function turn() {
    const node = scene.pick(isSettable)
    if (!node) return false
    const quaternion = random.quaternion()
    scene.call('setWorldRotation', [node, quaternion], () => setWorldRotation(world, node.eid, quaternion))
    scene.assign(node, 'Rotation', scene.readValues(node).Rotation)
    // With a composite, the setter also writes Translation to hold the origin, which makes a teleport of it.
    if (node.values.CompositeScale) scene.assign(node, 'Translation', node.values.Translation)
    const [actual, wanted] = [worldMatrix(node), rotation(quaternion)]
    const cosineOf = (axis, wantedAxis) => cosine(axisOf(actual, axis), axisOf(wanted, wantedAxis))
    scene.expectClose(`The error in the axes of ${node}`, [cosineOf(2, 0), cosineOf(2, 1), cosineOf(1, 0)], [0, 0, 0])
  }

  function inherit() {
    const [node, mode] = [scene.pick(), random.pick(INHERITANCE_MODES)]
    if (!node) return false
    const run = () => setInheritance(world, node.eid, mode)
    if (scene.call('setInheritance', [node, mode], run, { takesRoom: true }) === 'done') node.mode = mode
  }

  return {
    actions: { keepWorld: [5, keepWorld], place: [3, place], turn: [2, turn], inherit: [3, inherit] },
  }
}
