import { UniformsLib, type Material, type ShaderMaterial, type WebGLRenderer } from 'three'
import { sharesHookWith } from '../materials.js'
import type { Uniforms } from './pose.js'
import type { Shader } from './source.js'

/** What WebGLRenderer keeps for a material. */
interface Kept {
  uniforms?: Uniforms
  uniformsList?: null
  light?: unknown
}

const keptFor = (renderer: WebGLRenderer, material: Material): Kept => renderer.properties.get(material) as Kept

let draws = 0

/**
 * Is drawn in a material's place. It inherits from that material, so it has every later edit, but its shaders are its
 * own. So the material stays as it is, for any plain objects that use it too.
 */
export class StandIn {
  private readonly material: Material

  constructor(
    private readonly source: Material,
    key: string,
    patch: (shader: Shader) => void,
    ownUniforms: Uniforms,
  ) {
    const onBeforeCompile = (shader: Shader, renderer: WebGLRenderer): void => {
      const { isShaderMaterial, lights } = source as ShaderMaterial
      const kept = keptFor(renderer, this.keeper)
      const theirs = { ...shader, uniforms: isShaderMaterial ? shader.uniforms : (kept.uniforms ?? shader.uniforms) }
      source.onBeforeCompile(theirs, renderer)
      kept.uniforms = theirs.uniforms
      kept.uniformsList = null
      const uniforms = Object.assign(Object.create(theirs.uniforms) as Uniforms, ownUniforms)
      // The renderer points each material's at the lights of the render that it was last drawn in.
      if (lights || !isShaderMaterial)
        for (const name in UniformsLib.lights) if (name in uniforms) uniforms[name] = { ...uniforms[name] }
      patch(Object.assign(shader, theirs, { uniforms }))
    }
    const own = {
      id: 0,
      _listeners: undefined,
      onBeforeCompile,
      customProgramCacheKey: () => source.customProgramCacheKey() + key,
    }
    this.material = Object.create(source, Object.getOwnPropertyDescriptors(own)) as Material
  }

  /** The material to draw with. */
  prepare(renderer: WebGLRenderer): Material {
    const kept = keptFor(renderer, this.material)
    const { uniforms } = keptFor(renderer, this.keeper)
    if (kept.uniforms && uniforms && Object.getPrototypeOf(kept.uniforms) !== uniforms) {
      Object.setPrototypeOf(kept.uniforms, uniforms)
      kept.uniformsList = null
    }
    kept.light = keptFor(renderer, this.source).light
    // The renderer uploads uniforms only when the material's id changes, and ours change with each draw.
    ;(this.material as { id: number }).id = -2 - (draws ^= 1)
    return this.material
  }

  dispose(): void {
    this.material.dispatchEvent({ type: 'dispose' })
  }

  /**
   * The material under which the renderer keeps the uniforms. Code such as CSM's holds on to the last ones that its
   * `onBeforeCompile` was given, so a copy that inherited such a function must draw with the same as its original.
   */
  private get keeper(): Material {
    const original = sharesHookWith.get(this.source)
    return original?.onBeforeCompile === this.source.onBeforeCompile ? original : this.source
  }
}
