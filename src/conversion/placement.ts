// The conversion rules: which components a visited node gets.
import { vec3 } from 'gl-matrix'
import { Id, Stage } from '../components/ids.js'
import { selectInputs } from '../components/rules.js'
import { diagonalOf, isUniform, readAxis, rotationOfMatrix } from '../maths/axes.js'
import { invertOrZero } from '../maths/inverse.js'
import { product } from '../maths/product.js'
import { newMatrix, newQuaternion, newVector } from '../maths/scratch.js'
import { composeParentScaleInverse } from '../systems/parent-scale-inverse.js'
import { Blueprint } from './blueprint.js'
import type { Visit } from './walk.js'

/** Relative to a column's length. Engines that keep their matrices in float32 are this far from exact. */
const MATCH_TOLERANCE = 1e-5
const IDENTITY = newMatrix()

export interface Placement {
  readonly blueprint: Blueprint
  /** Whether the entity gets a parent. If not, it has LocalToWorld in its blueprint. */
  readonly follows: boolean
  /** A warning's code, and the words that complete "Node X …". */
  readonly caveat?: readonly [code: string, text: string]
}

function columnsMatch(a: Float64Array, b: Float64Array, columns: number): boolean {
  for (let at = 0; at < columns * 4; at += 4) {
    const size = Math.hypot(b[at], b[at + 1], b[at + 2], b[at + 3])
    for (let row = at; row < at + 4; row++) if (!(Math.abs(a[row] - b[row]) <= size * MATCH_TOLERANCE)) return false
  }
  return true
}

function baked(text: string | undefined): Placement['caveat'] {
  return text ? ['baked', `${text}. Animate it through the components that explainTransform lists`] : undefined
}

/** The rotations and mirrors from the top of the source down to a node, with every scale left out. */
function orientationOf<Node>(visit: Visit<Node>, known: Map<Visit<Node>, Float64Array>): Float64Array {
  const path: Visit<Node>[] = []
  let step: Visit<Node> | undefined = visit
  for (; step && !known.has(step); step = step.local && step.above) path.push(step)
  let orientation = step ? known.get(step)! : IDENTITY
  for (const below of path.reverse()) {
    const axes = (below.local ?? below.world).slice()
    for (let at = 0; at < 12; at += 4) vec3.normalize(axes.subarray(at), axes.subarray(at))
    orientation = product(orientation, axes)
    known.set(below, orientation)
  }
  return orientation
}

/** Under such a matrix, any shear is the node's own. */
function keepsAngles(matrix: Float64Array): boolean {
  const parts = Blueprint.fromMatrix(matrix)
  const sizes = parts.values.get(Id.NonUniformScale)?.map(Math.abs)
  return !parts.has(Id.CompositeScale) && (!sizes || isUniform(sizes))
}

/** The top of a partial hierarchy takes its world position, rotation and lossy scale. */
function placeTop<Node>(visit: Visit<Node>, orientations: Map<Visit<Node>, Float64Array>): Placement {
  const { world, spec } = visit
  const [, signY, signZ] = spec.live?.values.get(Id.NonUniformScale)?.map((scale) => (scale < 0 ? -1 : 1)) ?? []
  const exact = Blueprint.fromMatrix(world, rotationOfMatrix(newQuaternion(), world, signY, signZ))
  if (!exact.has(Id.CompositeScale) || keepsAngles(visit.above!.world)) {
    return { blueprint: exact, follows: true, caveat: baked(spec.caveat) }
  }

  const rotation = rotationOfMatrix(newQuaternion(), orientationOf(visit, orientations), signY, signZ)
  const scale = diagonalOf(Blueprint.fromMatrix(world, rotation).read(Id.CompositeScale))
  return {
    blueprint: Blueprint.fromTrs(readAxis(newVector(), world, 3), rotation, scale),
    follows: true,
    caveat: [
      'lossy-scale',
      'is sheared by ancestors outside the conversion, and took its lossy scale. Convert them too',
    ],
  }
}

/** Gives the blueprint the ParentScaleInverse that the system will. Returns whether a pivot or shear gets into it. */
function adoptParentScale(live: Blueprint, parent: Blueprint | undefined): boolean {
  if (!live.has(Id.ParentScaleInverse)) return false
  if (!parent) {
    live.delete(Id.ParentScaleInverse)
    return false
  }
  const reads = selectInputs(Stage.ParentScaleInverse, parent.mask)
  if (reads) composeParentScaleInverse(live.read(Id.ParentScaleInverse), reads, parent)
  return parent.has(Id.CompositeScale)
}

function placeLocally<Node>(visit: Visit<Node>, parent: Blueprint | undefined): Placement | undefined {
  const { live, caveat } = visit.spec
  const parentToWorld = (!visit.spec.skipsParent && visit.above?.world) || IDENTITY
  const isByConstruction = live && !visit.spec.local && visit.local && !live.has(Id.ParentScaleInverse)
  const isPivoted = live && adoptParentScale(live, parent)
  const unfollowed = isPivoted
    ? "will not follow its parent's scale exactly, because of that scale's pivot or shear"
    : caveat
  const kept = live && { blueprint: live, follows: true, caveat: baked(unfollowed) }
  if (isByConstruction) return kept

  const actual = live?.localMatrix()
  let { local } = visit
  if (!local) {
    if (actual && columnsMatch(product(parentToWorld, actual), visit.world, 4)) return kept
    const worldToParent = newMatrix()
    if (!invertOrZero(worldToParent, parentToWorld)) return undefined
    local = product(worldToParent, visit.world)
  }
  if (live && actual && columnsMatch(actual, local, 3)) {
    live.moveOriginTo(local)
    return kept
  }
  const reason =
    live && !caveat
      ? "cannot be kept in its own components, so its local matrix was baked, and will not follow its parent's scale"
      : caveat
  return { blueprint: Blueprint.fromMatrix(local), follows: true, caveat: baked(reason) }
}

/** Decides every node's components. `base` is the world matrix of the entity that the roots go under. */
export function createPlacer<Node>(
  base: Float64Array = IDENTITY,
): (visit: Visit<Node>, isStatic: boolean, parent?: Blueprint) => Placement {
  const orientations = new Map<Visit<Node>, Float64Array>()
  return (visit, isStatic, parent) => {
    const fixed = (): Blueprint => new Blueprint().set(Id.LocalToWorld, product(base, visit.world))
    if (isStatic) return { blueprint: fixed().set(Id.Static), follows: false }
    if (visit.spec.ignoresParent) return { blueprint: fixed(), follows: false }
    if (visit.isRoot && visit.above?.world.some((value, index) => value !== IDENTITY[index]))
      return placeTop(visit, orientations)
    return (
      placeLocally(visit, visit.spec.skipsParent ? undefined : parent) ?? {
        blueprint: fixed(),
        follows: false,
        caveat: baked('has a flattened parent, which it will not follow'),
      }
    )
  }
}
