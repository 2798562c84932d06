export { convertPlayCanvas, type PlayCanvasNode, type PlayCanvasNodeOf } from '../engines/playcanvas/convert.js'
export type { QueryLinkOptions } from '../engines/links/by-query.js'
export type { LinkOptions } from '../engines/links/driver.js'
export {
  getLinkedEntity,
  linkPlayCanvas,
  linkPlayCanvasByQuery,
  pullFromPlayCanvasSystem,
  pushToPlayCanvasSystem,
  unlinkPlayCanvas,
} from '../engines/playcanvas/link.js'
