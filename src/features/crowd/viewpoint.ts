/** Where the camera is, in world space. */
export interface Viewpoint {
  readonly position: Float64Array
  /** Levels of detail are chosen by the distance over this. */
  zoom: number
}

export const ORIGIN = [0, 0, 0] as const

/** The result of `measure`. It is in an array so that passing it allocates nothing. */
export const distance = new Float64Array(1)

/** Finds the distance from the camera to a point in an entity's space. */
export function measure({ position }: Viewpoint, worlds: Float32Array, eid: number, point: readonly number[]): void {
  let square = 0
  for (let axis = 0, at = 16 * eid; axis < 3; axis++, at++) {
    const way =
      worlds[at] * point[0] + worlds[at + 4] * point[1] + worlds[at + 8] * point[2] + worlds[at + 12] - position[axis]
    square += way * way
  }
  distance[0] = Math.sqrt(square)
}
