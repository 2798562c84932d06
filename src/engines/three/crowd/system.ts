import type { World } from 'bitecs'
import { Matrix4, type Camera, type Light, type PerspectiveCamera } from 'three'
import { show, TransformError } from '../../../errors/errors.js'
import { boundsOf } from '../../../features/culling/bounds.js'
import { crowdsOf } from '../../../features/crowd/registry.js'
import { ShadowLights } from './shadows.js'
import type { ThreeView } from './view.js'

const viewProjection = /* @__PURE__ */ new Matrix4()
const viewpoint = { position: new Float64Array(3), zoom: NaN }
const shadowLights = /* @__PURE__ */ new ShadowLights()

/**
 * Culls every crowd, and poses and uploads the members that the camera sees or sees the shadow of. Run it after
 * `transformSystem`, and before each render. `lights` saves it a search of the scene for those that cast shadows.
 */
export function crowdSystem<W extends World>(world: W, camera: Camera, lights?: readonly Light[]): W {
  if (!camera?.isCamera)
    throw new TransformError('bad-value', `Pass crowdSystem a three.js camera, not ${show(camera)}.`)
  const { crowds } = crowdsOf(world)
  const bounds = boundsOf(world)
  camera.updateWorldMatrix(true, false)
  viewProjection.multiplyMatrices(camera.projectionMatrix, camera.matrixWorldInverse)
  for (let axis = 0; axis < 3; axis++) viewpoint.position[axis] = camera.matrixWorld.elements[12 + axis]
  viewpoint.zoom = (camera as PerspectiveCamera).zoom ?? 1
  for (let index = 0; lights && index < lights.length; index++) shadowLights.add(lights[index])
  for (let index = 0; index < crowds.length; index++) {
    const crowd = crowds[index]
    const view = crowd.view as ThreeView | undefined
    if (!view?.object.visible) continue
    bounds.volume.clear().addFrustum(viewProjection.elements)
    bounds.select(crowd.live)
    const inView = bounds.selectedCount
    if (inView < crowd.live.length && view.castsShadows) {
      if (!lights) shadowLights.findAround(view.object)
      shadowLights.selectCasters(bounds, viewProjection)
    }
    crowd.records.write(bounds.selected, bounds.selectedCount, inView, viewpoint)
    view.update()
  }
  shadowLights.forget()
  return world
}
