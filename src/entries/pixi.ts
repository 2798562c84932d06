export type { QueryLinkOptions } from '../engines/links/by-query.js'
export type { LinkOptions } from '../engines/links/driver.js'
export { convertPixi, type PixiNodeOf } from '../engines/pixi/convert.js'
export {
  getLinkedEntity,
  linkPixi,
  linkPixiByQuery,
  pullFromPixiSystem,
  pushToPixiSystem,
  setPixiCamera,
  unlinkPixi,
  type ParticleOptions,
} from '../engines/pixi/link.js'
export type { PixiContainer, PixiObject, PixiParticle, PixiParticleContainer } from '../engines/pixi/objects.js'
