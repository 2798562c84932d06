// Reads a source graph, parents first, and finds each node's exact matrices. It does not touch the world.
import { Id } from '../components/ids.js'
import { show, TransformError } from '../errors/errors.js'
import { product } from '../maths/product.js'
import { newMatrix } from '../maths/scratch.js'
import { composeParentScaleInverse } from '../systems/parent-scale-inverse.js'
import { Blueprint } from './blueprint.js'
import { NodeFault, type NodeSpec, type Source } from './source.js'

const PATH_END_LENGTH = 6
/** How many ancestors or skipped nodes are looked at before the graph is taken to be endless. */
const MAX_UNCONVERTED = 1_000_000
const NOT_YET_KNOWN = newMatrix()

export interface Visit<Node> {
  readonly node: Node
  /** The visit of its parent in the source, which for a root is outside the conversion. */
  readonly above: Visit<Node> | undefined
  /** Its place among its siblings. */
  readonly index: number
  readonly isRoot: boolean
  spec: NodeSpec
  /** Nothing if the source gives only the world matrix. */
  local: Float64Array | undefined
  world: Float64Array
}

export class Walker<Node> {
  /** The nodes to convert, parents first. */
  readonly visits: Visit<Node>[] = []
  private readonly reached = new Map<Node, Visit<Node>>()
  private readonly outside = new Map<Node, Visit<Node>>()

  constructor(
    private readonly source: Source<Node>,
    private readonly capacity: number,
    private readonly skip?: (node: Node) => boolean,
  ) {}

  walk(roots: readonly Node[]): void {
    const pending = Array.from(roots, (node, index) => this.begin(node, undefined, index, true)).reverse()
    for (let visit = pending.pop(); visit; visit = pending.pop()) {
      if (this.skip?.(visit.node)) continue
      if (visit.isRoot) visit = { ...visit, above: this.visitAncestors(visit) }
      this.requireFirstVisit(visit)
      this.describe(visit)
      this.visits.push(visit)
      const children = this.childrenOf(visit, this.capacity - this.visits.length - pending.length)
      while (children.length > 0) pending.push(children.pop()!)
    }
  }

  /** Such as `"Scene" > "Arm" > #2`. Names are quoted, so that no name can pass for a part of the message. */
  pathOf(visit: Visit<Node>): string {
    const path: Visit<Node>[] = []
    for (let step: Visit<Node> | undefined = visit; step; step = step.above) path.push(step)
    const label = ({ node, index }: Visit<Node>): string => {
      const name = node !== null && node !== undefined && this.source.name?.(node)
      return name && typeof name === 'string' ? show(name) : `#${index}`
    }
    const labels = path.reverse().map(label)
    if (labels.length > 2 * PATH_END_LENGTH) labels.splice(PATH_END_LENGTH, labels.length - 2 * PATH_END_LENGTH, '…')
    return labels.join(' > ')
  }

  /** Runs code that reads the source, and turns whatever goes wrong into an error that names the node. */
  guard<Result>(visit: Visit<Node>, read: () => Result): Result {
    try {
      return read()
    } catch (cause) {
      if (cause instanceof TransformError) throw cause
      const problem = cause instanceof NodeFault ? cause.message : `it cannot be read (${String(cause)})`
      throw new TransformError('bad-node', `Node ${this.pathOf(visit)}: ${problem}. Correct it, or skip it.`, { cause })
    }
  }

  private begin(node: Node, above: Visit<Node> | undefined, index: number, isRoot: boolean): Visit<Node> {
    const visit = { node, above, index, isRoot, spec: {}, local: undefined, world: NOT_YET_KNOWN }
    if (node !== null && node !== undefined) return visit
    throw new TransformError('bad-node', `Node ${this.pathOf(visit)} is ${show(node)}. Take it out of the list.`)
  }

  private requireFirstVisit(visit: Visit<Node>): void {
    const first = this.reached.get(visit.node)
    this.reached.set(visit.node, visit)
    if (!first) return
    let ancestor = visit.above
    while (ancestor && ancestor !== first) ancestor = ancestor.above
    if (ancestor) throw this.cycleError(visit)
    const places = `${this.pathOf(first)} and as ${this.pathOf(visit)}`
    throw new TransformError('shared-node', `One node is reached twice, as ${places}. Give each place its own copy.`)
  }

  private cycleError(visit: Visit<Node>): TransformError {
    return new TransformError('cycle', `Node ${this.pathOf(visit)} is its own ancestor. Break the cycle.`)
  }

  private tooLarge(visit: Visit<Node>): TransformError {
    const remedy = 'Raise capacity in registerTransforms.'
    return new TransformError(
      'capacity',
      `At node ${this.pathOf(visit)}, the scene outgrows the capacity of ${this.capacity}. ${remedy}`,
    )
  }

  private childrenOf(visit: Visit<Node>, room: number): Visit<Node>[] {
    return this.guard(visit, () => {
      const list = this.source.children(visit.node) ?? []
      if (typeof list !== 'object' || !(Symbol.iterator in list))
        throw new NodeFault(`children must be a list, but is ${show(list)}`)
      const children: Visit<Node>[] = []
      // Counted as they come, because a generator may never end. Skipped ones take no room, hence the slack.
      const limit = this.skip ? room + MAX_UNCONVERTED : room
      for (const child of list) {
        children.push(this.begin(child, visit, children.length, false))
        if (children.length > limit) throw this.tooLarge(visit)
      }
      if (this.visits.length > this.capacity) throw this.tooLarge(visit)
      return children
    })
  }

  /** Describes what lies above a root without converting it, and returns the visit of the root's parent. */
  private visitAncestors(root: Visit<Node>): Visit<Node> | undefined {
    const parentOf = (node: Node): Node | null | undefined => this.guard(root, () => this.source.parent?.(node))
    const unseen = new Set<Node>()
    let node = parentOf(root.node)
    for (; node !== null && node !== undefined && !this.outside.has(node); node = parentOf(node)) {
      if (unseen.has(node) || node === root.node || unseen.size > MAX_UNCONVERTED) throw this.cycleError(root)
      unseen.add(node)
    }
    let above = this.outside.get(node as Node)
    for (const ancestor of [...unseen].reverse()) {
      above = this.begin(ancestor, above, 0, false)
      this.describe(above)
      this.outside.set(ancestor, above)
    }
    return above
  }

  private describe(visit: Visit<Node>): void {
    this.guard(visit, () => {
      const { above } = visit
      const spec = this.source.describe(visit.node, above)
      visit.spec = spec
      if (spec.live && spec.cancels && above) {
        const inverse = newMatrix()
        composeParentScaleInverse(
          inverse,
          1 << Id.NonUniformScale,
          new Blueprint().set(Id.NonUniformScale, spec.cancels),
        )
        spec.live.set(Id.ParentScaleInverse, inverse)
      }
      if (spec.world) {
        visit.world = spec.world
        return
      }
      if (spec.offset) spec.local = product(spec.offset, spec.live!.localMatrix())
      const local = spec.local ?? spec.live!.localMatrix()
      visit.local = local
      visit.world = above && !spec.skipsParent ? product(above.world, local) : local
    })
  }
}
