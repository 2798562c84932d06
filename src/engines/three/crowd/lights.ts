import type { Light, Object3D } from 'three'

/** A list of the lights that cast shadows. It is reused, so that a frame allocates nothing. */
export class LightList {
  readonly lights: (Light | undefined)[] = []
  count = 0
  /** The scene that they were found in, if they were searched for. */
  private scene: Object3D | undefined = undefined
  private readonly pending: (Object3D | undefined)[] = []

  /** Looks through the scene that `object` is in, unless that was the last one. */
  findAround(object: Object3D): void {
    const { pending } = this
    while (object.parent) object = object.parent
    if (object === this.scene) return
    this.clear()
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

  clear(): void {
    while (this.count > 0) this.lights[--this.count] = undefined
    this.scene = undefined
  }
}
