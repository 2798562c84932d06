import type { Owner } from '../../memory/owner.js'

/** Two frusta. */
const MAX_PLANES = 12

const plane = new Float64Array(4)

/** The planes of a convex volume, laid out for the kernel. Their normals point inwards. */
export class Volume {
  readonly planes: Float32Array
  private count = 0

  constructor(owner: Owner) {
    this.planes = owner.floats(4 * MAX_PLANES, 'culling')
  }

  get groups(): number {
    return (this.count + 3) >> 2
  }

  /** Leaves all of space. A plane of zeros excludes nothing. */
  clear(): this {
    this.planes.fill(0)
    this.count = 0
    return this
  }

  /**
   * Narrows the volume to a view. With `light`, which is a point (w = 1) or the direction towards one (w = 0), it is
   * narrowed to where a shadow could fall into that view from: planes with the light behind them are left out.
   */
  addFrustum(viewProjection: ArrayLike<number>, light?: Float64Array): this {
    for (let side = 0; side < 6; side++) {
      let atLight = 0
      for (let column = 0; column < 4; column++) {
        plane[column] = viewProjection[4 * column + 3] + (side & 1 ? -1 : 1) * viewProjection[4 * column + (side >> 1)]
        if (light) atLight += plane[column] * light[column]
      }
      if (atLight < 0) continue
      for (let column = 0; column < 4; column++)
        this.planes[16 * (this.count >> 2) + 4 * column + (this.count & 3)] = plane[column]
      this.count++
    }
    return this
  }
}
