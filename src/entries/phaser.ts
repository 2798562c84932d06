export type { QueryLinkOptions } from '../engines/links/by-query.js'
export type { LinkOptions } from '../engines/links/driver.js'
export { convertPhaser, type PhaserNodeOf } from '../engines/phaser/convert.js'
export type { PhaserObject } from '../engines/phaser/driver.js'
export {
  getLinkedEntity,
  linkPhaser,
  linkPhaserByQuery,
  pullFromPhaserSystem,
  pushToPhaserSystem,
  unlinkPhaser,
} from '../engines/phaser/link.js'
