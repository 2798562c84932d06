// Finds the members that are out of view, but may cast a shadow into it.

import { Matrix4, type DirectionalLight, type Light, type Object3D } from 'three'
import type { Bounds } from '../../../features/culling/bounds.js'
import type { Volume } from '../../../features/culling/volume.js'

const matrix = /* @__PURE__ */ new Matrix4()
const source = new Float64Array(4)

/** A scene's shadow-casting lights. Both lists are reused, and hold nothing between frames. */
export class ShadowLights {
  private scene: Object3D | undefined
  private readonly lights: (Light | undefined)[] = []
  private count = 0
  private readonly pending: (Object3D | undefined)[] = []

  /** Looks through the scene that `object` is in, unless that was the last one. */
  findAround(object: Object3D): void {
    const { pending } = this
    while (object.parent) object = object.parent
    if (object === this.scene) return
    this.forget()
    pending[0] = this.scene = object
    for (let depth = 1; depth > 0;) {
      const node = pending[--depth]!
      pending[depth] = undefined
      if (!node.visible) continue
      if ((node as Light).isLight) this.add(node as Light)
      for (let index = 0; index < node.children.length; index++) pending[depth++] = node.children[index]
    }
  }

  add(light: Light): void {
    if (light.castShadow) this.lights[this.count++] = light
  }

  forget(): void {
    while (this.count > 0) this.lights[--this.count] = undefined
    this.scene = undefined
  }

  selectCasters(bounds: Bounds, viewProjection: Matrix4): void {
    for (let index = 0; index < this.count; index++) {
      narrowToCasters(bounds.volume.clear(), this.lights[index] as DirectionalLight, viewProjection)
      bounds.selectMore()
    }
  }
}

/** A kind of light that is not known here leaves the volume whole. */
function narrowToCasters(volume: Volume, light: DirectionalLight, viewProjection: Matrix4): void {
  const { isDirectionalLight, target, shadow } = light
  if (!isDirectionalLight && !('isSpotLight' in light) && !('isPointLight' in light)) return
  light.updateWorldMatrix(true, false)
  // The renderer does not update a target that is outside the scene.
  if (target?.parent) target.updateWorldMatrix(true, false)
  for (let row = 0; row < 4; row++) {
    source[row] = light.matrixWorld.elements[12 + row]
    if (isDirectionalLight) source[row] -= target.matrixWorld.elements[12 + row]
  }
  volume.addFrustum(viewProjection.elements, source)
  // A shadow node, as for cascades, has cameras of its own.
  if (!target || (shadow as { shadowNode?: unknown }).shadowNode) return
  shadow.camera.updateProjectionMatrix()
  shadow.updateMatrices(light)
  volume.addFrustum(matrix.multiplyMatrices(shadow.camera.projectionMatrix, shadow.camera.matrixWorldInverse).elements)
}
