import type { World } from 'bitecs'
import { Matrix4, type Camera, type Light } from 'three'
import { show, TransformError } from '../../../errors/errors.js'
import { boundsOf } from '../../../features/culling/bounds.js'
import { crowdsOf } from './registry.js'
import { ShadowLights } from './shadows.js'

const viewProjection = /* @__PURE__ */ new Matrix4()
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
  for (let index = 0; lights && index < lights.length; index++) shadowLights.add(lights[index])
  for (let index = 0; index < crowds.length; index++) {
    const crowd = crowds[index]
    if (!crowd.object.visible) continue
    bounds.volume.clear().addFrustum(viewProjection.elements)
    bounds.select(crowd.live)
    const inView = bounds.selectedCount
    if (inView < crowd.live.length && crowd.castsShadows) {
      if (!lights) shadowLights.findAround(crowd.object)
      shadowLights.selectCasters(bounds, viewProjection)
    }
    crowd.draw(bounds, inView)
  }
  shadowLights.forget()
  return world
}
