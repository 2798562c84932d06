import { mat2d } from 'gl-matrix'
import { newPlaneMatrix } from '../../../maths/plane.js'
import type { PlaneLink } from './link.js'

/** The pushed objects that share a container, or have none. A 2D object is placed relative to its container. */
export class Space<Thing> {
  readonly members: PlaneLink<Thing>[] = []
  /** The container's link, if it is pushed. Its entity then has the container's matrix. */
  owner: PlaneLink<Thing> | undefined = undefined
  /** Otherwise: from the container to the world and back, as last seen. */
  readonly matrix = newPlaneMatrix()
  readonly inverse = newPlaneMatrix()
  isIdentity = true
  isFlat = false
  wasSeen = false

  constructor(readonly container: Thing | null) {}

  add(link: PlaneLink<Thing>): void {
    link.space = this
    link.place = this.members.push(link) - 1
  }

  delete(link: PlaneLink<Thing>): void {
    const last = this.members.pop()!
    if (last !== link) this.members[(last.place = link.place)] = last
  }

  /** Returns whether the matrix is another than before. */
  see(matrix: Float64Array): boolean {
    let isSame = true
    for (let at = 0; at < 6; at++) isSame &&= Object.is(matrix[at], this.matrix[at]) || matrix[at] === this.matrix[at]
    if (isSame) return false
    this.matrix.set(matrix)
    this.isFlat = !mat2d.invert(this.inverse, matrix)
    this.isIdentity = mat2d.exactEquals(matrix, IDENTITY)
    return true
  }
}

const IDENTITY = newPlaneMatrix()
