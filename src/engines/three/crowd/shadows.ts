// Finds the members that a shadow map needs.
//
// A map that is drawn anew for one view needs only the members whose shadows can fall into that view, so it is narrowed
// to those. A map that is kept, or that other cameras read, needs all that its light sees.

import type { Camera, DirectionalLight, LightShadow } from 'three'
import type { Bounds } from '../../../features/culling/bounds.js'
import type { EntityList } from '../../../memory/entity-list.js'
import { LightList } from './lights.js'
import { countEyes, Sight, viewProjectionOf } from './sight.js'

/** A light's `shadow`, or the renderer's `shadowMap`. */
export interface ShadowUpdates {
  autoUpdate?: boolean
  needsUpdate?: boolean
}

/** A point (w = 1), or the direction towards one (w = 0). */
const source = new Float64Array(4)

/** One crowd's lights, from one `crowdSystem` to the next. */
export class Shadows {
  private readonly list = new LightList()
  /** By light: its shadow camera, as the last forecast expected it. */
  private readonly expected: Sight[] = []
  private narrowed = new WeakSet<ShadowUpdates>()
  private ofRenderer: ShadowUpdates | undefined = undefined

  /** Also has a narrowed map drawn once more, in full, if it has stopped updating. */
  beginFrame({ lights, count }: LightList): void {
    this.list.clear()
    for (let index = 0; index < count; index++) {
      this.list.add(lights[index]!)
      this.redrawIfKept(this.shadowOf(index))
      ;(this.expected[index] ??= new Sight()).camera = undefined
    }
    this.redrawIfKept(this.ofRenderer)
  }

  /** Adds the members that the lights' maps are likely to need to the selection, so that all are uploaded at once. */
  forecast(bounds: Bounds, viewer: Camera | undefined): void {
    for (let index = 0; index < this.list.count; index++) {
      const light = this.list.lights[index] as DirectionalLight
      const { isDirectionalLight, target, shadow } = light
      const isKnown = isDirectionalLight || 'isSpotLight' in light || 'isPointLight' in light
      // A kept map is read with the matrices that it was drawn with, which must not be touched.
      if (!isKnown || !shadow.autoUpdate || this.ofRenderer?.autoUpdate === false) continue
      light.updateWorldMatrix(true, false)
      // The renderer does not update a target that is outside the scene.
      if (target?.parent) target.updateWorldMatrix(true, false)
      // A shadow node, as for cascades, has cameras of its own.
      const hasOneCamera = target && !(shadow as { shadowNode?: unknown }).shadowNode
      if (!hasOneCamera && !viewer) continue
      if (hasOneCamera) {
        shadow.camera.updateProjectionMatrix()
        shadow.updateMatrices(light)
      }
      for (let row = 0; row < 4; row++) {
        source[row] = light.matrixWorld.elements[12 + row]
        if (isDirectionalLight) source[row] -= target.matrixWorld.elements[12 + row]
      }
      for (let eye = 0; eye < (viewer ? countEyes(viewer) : 1); eye++) {
        bounds.volume.clear()
        if (viewer) bounds.volume.addFrustum(viewProjectionOf(viewer, eye).elements, source)
        if (hasOneCamera) bounds.volume.addFrustum(viewProjectionOf(shadow.camera, 0).elements)
        bounds.selectMore()
      }
      this.expected[index].take(shadow.camera)
      if (!target) for (let axis = 0; axis < 3; axis++) this.expected[index].position[axis] = source[axis]
    }
  }

  /** Whether the forecast was made for this shadow camera. A point light's turns to each side, from one place. */
  wasExpected(camera: Camera): boolean {
    for (let index = 0; index < this.list.count; index++) {
      const sight = this.expected[index]
      if (sight.camera !== camera) continue
      return 'isPointLight' in this.list.lights[index]! ? sight.standsAt(camera) : sight.isCurrent(camera)
    }
    return false
  }

  /** Returns false if the map that is being drawn may be kept. Otherwise, notes that it is narrowed. */
  tryToNarrow(ofRenderer: ShadowUpdates): boolean {
    this.ofRenderer = ofRenderer
    if (ofRenderer.autoUpdate === false) return false
    // The renderer does not say whose map it is.
    for (let index = 0; index < this.list.count; index++) {
      const shadow = this.shadowOf(index)
      if (shadow?.needsUpdate && !shadow.autoUpdate) return false
    }
    for (let index = 0; index < this.list.count; index++)
      if (this.shadowOf(index)?.autoUpdate) this.narrowed.add(this.shadowOf(index)!)
    this.narrowed.add(ofRenderer)
    return true
  }

  /** The map that is being drawn has all its casters, so it may be kept as it is. */
  noteWhole(): void {
    if (this.ofRenderer && this.narrowed.has(this.ofRenderer)) this.narrowed = new WeakSet()
  }

  private shadowOf(index: number): LightShadow | undefined {
    return (this.list.lights[index] as DirectionalLight).shadow
  }

  private redrawIfKept(updates: ShadowUpdates | undefined): void {
    if (updates?.autoUpdate === false && this.narrowed.delete(updates)) updates.needsUpdate = true
  }
}

/** Selects the members that the camera sees. With a `viewer`, it is a light's, and they must also shade that view. */
export function selectSeen(bounds: Bounds, members: EntityList, camera: Camera, viewer?: Camera): void {
  const isParallel = 'isOrthographicCamera' in camera
  for (let row = 0; row < 4; row++) source[row] = camera.matrixWorld.elements[(isParallel ? 8 : 12) + row]
  for (let eye = 0; eye < countEyes(camera); eye++) {
    for (let other = 0; other < (viewer ? countEyes(viewer) : 1); other++) {
      bounds.volume.clear().addFrustum(viewProjectionOf(camera, eye).elements)
      // An array's own matrix does not say where its cameras look from.
      if (viewer && countEyes(camera) === 1) bounds.volume.addFrustum(viewProjectionOf(viewer, other).elements, source)
      if (eye + other === 0) bounds.select(members)
      else bounds.selectMore()
    }
  }
}
