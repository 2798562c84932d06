import {
  Line,
  LineLoop,
  LineSegments,
  Mesh,
  Points,
  type DataTexture,
  type InstancedBufferGeometry,
  type Material,
} from 'three'
import type { Layout, PartLayout } from '../../../features/crowd/layout.js'
import type { Part } from './model.js'

/** What a shader needs in order to pose one part. */
export interface ShadedPart {
  readonly part: Part
  readonly place: PartLayout
  readonly layout: Layout
  readonly records: DataTexture
  /** The poses that far members share, if they do. */
  readonly table: DataTexture | undefined
}

/** All that differs between three.js's two renderers. */
export interface Shading {
  /** Makes a copy of one of the model's materials pose its vertices. */
  shade(material: Material, shaded: ShadedPart): void
  /** Gives the object any materials of its own for shadow maps. */
  shadeShadows?(object: Mesh, shaded: ShadedPart): void
}

const KINDS = [
  ['isLineSegments', LineSegments],
  ['isLineLoop', LineLoop],
  ['isLine', Line],
  ['isPoints', Points],
] as const

function copyMaterial(source: Material): Material {
  // `clone` leaves these behind.
  const { onBeforeCompile, onBeforeRender, defines } = source
  const key = source.customProgramCacheKey()
  return Object.assign(
    source.clone(),
    { onBeforeCompile, onBeforeRender, customProgramCacheKey: () => key },
    defines && { defines: { ...defines } },
  )
}

function createObject({ source, geometry }: Part, material: Material | Material[]): Mesh {
  const Kind = KINDS.find(([flag]) => flag in source)?.[1] ?? Mesh
  const { name, castShadow, receiveShadow, renderOrder } = source
  const object = Object.assign(new (Kind as typeof Mesh)(geometry, material), {
    name,
    castShadow,
    receiveShadow,
    renderOrder,
  })
  object.layers.mask = source.layers.mask
  // Each record has its own world matrix, and members are culled one by one.
  object.matrixAutoUpdate = object.matrixWorldAutoUpdate = object.frustumCulled = object.visible = false
  object.raycast = (): void => {}
  return object
}

/** Draws one part of all the members. */
export class Batch {
  readonly plain: Mesh
  /**
   * A mirror turns triangles inside out, which three.js undoes for a whole object whose matrix is one. So mirrored
   * members have an object of their own, whose matrix flips X. Each object's shader drops the other's members.
   */
  readonly mirrored: Mesh
  /** The records in view come first, and after them those that only cast shadows. */
  private inView = 0
  private withCasters = 0

  constructor(shaded: ShadedPart, shading: Shading) {
    const { geometry, source } = shaded.part
    const shade = (original: Material): Material => {
      const material = copyMaterial(original)
      shading.shade(material, shaded)
      return material
    }
    const material = Array.isArray(source.material) ? source.material.map(shade) : shade(source.material)
    ;[this.plain, this.mirrored] = [1, -1].map((side) => {
      const object = createObject(shaded.part, material)
      object.matrixWorld.makeScale(side, 1, 1)
      object.onBeforeShadow = (): void => void (geometry.instanceCount = this.withCasters)
      object.onAfterShadow = (): void => void (geometry.instanceCount = this.inView)
      shading.shadeShadows?.(object, shaded)
      return object
    })
  }

  /** `sides` is as in `Records`. */
  show(inView: number, withCasters: number, sides: number): void {
    ;(this.plain.geometry as InstancedBufferGeometry).instanceCount = this.inView = inView
    this.withCasters = withCasters
    this.plain.visible = (sides & 1) !== 0
    this.mirrored.visible = (sides & 2) !== 0
  }

  dispose(): void {
    for (const { geometry, material, customDepthMaterial, customDistanceMaterial } of [this.plain, this.mirrored]) {
      for (const owned of [geometry, material, customDepthMaterial, customDistanceMaterial].flat()) owned?.dispose()
    }
  }
}
