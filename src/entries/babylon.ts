export { convertBabylon, type BabylonNode, type BabylonNodeOf } from '../engines/babylon/convert.js'
export type { LinkOptions } from '../engines/links/driver.js'
export {
  getLinkedEntity,
  linkBabylon,
  pullFromBabylonSystem,
  pushToBabylonSystem,
  unlinkBabylon,
} from '../engines/babylon/link.js'
