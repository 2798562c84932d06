export { convertBabylon, type BabylonNode, type BabylonNodeOf } from '../engines/babylon/convert.js'
export type { QueryLinkOptions } from '../engines/links/by-query.js'
export type { LinkOptions } from '../engines/links/driver.js'
export {
  getLinkedEntity,
  linkBabylon,
  linkBabylonByQuery,
  pullFromBabylonSystem,
  pushToBabylonSystem,
  unlinkBabylon,
} from '../engines/babylon/link.js'
