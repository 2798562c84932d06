import { Matrix4, type ArrayCamera, type Camera, type PerspectiveCamera } from 'three'
import type { Viewpoint } from '../../../features/crowd/viewpoint.js'

/** An `ArrayCamera`, as for XR or a split screen, looks through several. */
export const countEyes = (camera: Camera): number => (camera as ArrayCamera).cameras?.length || 1
const eyeOf = (camera: Camera, index: number): Camera => (camera as ArrayCamera).cameras?.[index] ?? camera

const product = /* @__PURE__ */ new Matrix4()

/** The result is shared, and holds until the next call. */
export function viewProjectionOf(camera: Camera, eye: number): Matrix4 {
  const { projectionMatrix, matrixWorldInverse } = eyeOf(camera, eye)
  return product.multiplyMatrices(projectionMatrix, matrixWorldInverse)
}

/** Where a camera stood and what it saw, at some moment. */
export class Sight implements Viewpoint {
  camera: Camera | undefined = undefined
  readonly position = new Float64Array(3)
  zoom = NaN
  private readonly viewProjections: Matrix4[] = []
  private eyes = 0

  take(camera: Camera): this {
    this.camera = camera
    this.eyes = countEyes(camera)
    for (let eye = 0; eye < this.eyes; eye++)
      (this.viewProjections[eye] ??= new Matrix4()).copy(viewProjectionOf(camera, eye))
    for (let axis = 0; axis < 3; axis++) this.position[axis] = camera.matrixWorld.elements[12 + axis]
    this.zoom = (camera as PerspectiveCamera).zoom ?? 1
    return this
  }

  /** Whether this is that camera's, and it still sees the same. */
  isCurrent(camera: Camera): boolean {
    if (camera !== this.camera || countEyes(camera) !== this.eyes) return false
    for (let eye = 0; eye < this.eyes; eye++)
      if (!this.viewProjections[eye].equals(viewProjectionOf(camera, eye))) return false
    return true
  }

  /** Whether the camera would choose the same levels of detail. */
  standsAt(camera: Camera): boolean {
    for (let axis = 0; axis < 3; axis++)
      if (this.position[axis] !== camera.matrixWorld.elements[12 + axis]) return false
    return this.zoom === ((camera as PerspectiveCamera).zoom ?? 1)
  }
}
