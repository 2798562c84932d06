import type { World } from 'bitecs'
import type { Camera, Light } from 'three'
import { show, TransformError } from '../../../errors/errors.js'
import type { CrowdState } from '../../../features/crowd/crowd.js'
import { crowdsOf } from '../../../features/crowd/registry.js'
import { LightList } from './lights.js'
import type { ThreeView } from './view.js'

const NO_LIGHTS = /* @__PURE__ */ new LightList()
const found = /* @__PURE__ */ new LightList()

function givenLights(crowd: CrowdState): LightList {
  return (crowd.view as ThreeView).castsShadows ? found : NO_LIGHTS
}

function lightsAround(crowd: CrowdState): LightList {
  const view = crowd.view as ThreeView
  if (view.castsShadows) found.findAround(view.object)
  return givenLights(crowd)
}

/**
 * Culls every crowd for your main camera, and poses and uploads the members that it sees or sees the shadow of. Run it
 * once a frame, after `transformSystem`. Any other camera that draws a crowd culls it for itself. `lights` saves a
 * search of the scene for those that cast shadows.
 */
export function crowdSystem<W extends World>(world: W, camera: Camera, lights?: readonly Light[]): W {
  if (!camera?.isCamera)
    throw new TransformError('bad-value', `Pass crowdSystem a three.js camera, not ${show(camera)}.`)
  const { crowds } = crowdsOf(world)
  camera.updateWorldMatrix(true, false)
  for (let index = 0; lights && index < lights.length; index++) found.add(lights[index])
  for (let index = 0; index < crowds.length; index++) {
    const view = crowds[index].view as ThreeView | undefined
    view?.update(camera, lights ? givenLights : lightsAround)
  }
  found.clear()
  return world
}
