// The reference model of one entity, and the manual's rules for trees of them, in float64.
import { Matrix4, Quaternion, Vector3 } from 'three'
import { IDENTITY } from '../../../conformance/matrices.js'
import { inherit } from '../../support/inheritance.js'

export const SCALES = ['Scale', 'NonUniformScale', 'CompositeScale']
export const LOCALS = ['Translation', 'Rotation', ...SCALES]

export class Node {
  isAlive = true
  isPrefab = false
  /** Whether it has the user's own component, `Marked`. */
  isMarked = false
  parent = null
  /** Its parent was written raw, and no update has run since. */
  hasRawParent = false
  mode = 'all'
  /** By component: the true value. A list is replaced, never changed. */
  values = { Translation: [0, 0, 0], Rotation: [0, 0, 0, 1] }
  /** By component: the value before the last fixed step, unless the entity has been teleported since. */
  before = {}
  /** What the arrays hold in a frame, where that is not `values`. */
  shown = undefined
  /** Its world matrix after the last frame in which it was live. */
  matrix = undefined

  constructor(eid) {
    this.eid = eid
  }

  toString = () => `#${this.eid}`

  /** A live entity cannot follow a prefab. */
  get leader() {
    return this.parent?.isPrefab && !this.isPrefab ? null : this.parent
  }

  isAtOrUnder(other) {
    return this === other || Boolean(this.parent?.isAtOrUnder(other))
  }
}

export function localMatrix({ Translation, Rotation, Scale, NonUniformScale, CompositeScale }) {
  const sizes = Scale ? Array(3).fill(Scale[0]) : NonUniformScale
  const scale = new Vector3(...((!CompositeScale && sizes) || [1, 1, 1]))
  const matrix = new Matrix4().compose(new Vector3(...Translation), new Quaternion(...Rotation), scale)
  return CompositeScale ? matrix.multiply(new Matrix4().fromArray(CompositeScale)).elements : matrix.elements
}

/** The world matrix that `local` would give the node. `valuesOf` picks its ancestors' true or shown values. */
export function placeUnderParent(node, local, valuesOf = ({ values }) => values) {
  return node.leader ? inherit(node.mode, worldMatrix(node.leader, valuesOf), local) : local
}

export function worldMatrix(node, valuesOf = ({ values }) => values) {
  return placeUnderParent(node, localMatrix(valuesOf(node)), valuesOf)
}

/** Under every mode but 'copy', a child's origin is one matrix times its translation, and its axes another's. */
export function framesOf(node) {
  const axes = placeUnderParent(node, IDENTITY)
  return { axes, origin: node.leader && node.mode !== 'position' ? worldMatrix(node.leader) : axes }
}

/** What cloning and removal take. A prefab is no child of a live parent, but a tagged parent keeps its live ones. */
export function subtreeOf(nodes, root) {
  const children = nodes.filter((node) => node.parent === root && (root.isPrefab || !node.isPrefab))
  return [root, ...children.flatMap((child) => subtreeOf(nodes, child))]
}
