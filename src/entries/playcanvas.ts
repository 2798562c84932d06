export { convertPlayCanvas, type PlayCanvasNode, type PlayCanvasNodeOf } from '../engines/playcanvas/convert.js'
export type { LinkOptions } from '../engines/links/driver.js'
export {
  getLinkedEntity,
  linkPlayCanvas,
  pullFromPlayCanvasSystem,
  pushToPlayCanvasSystem,
  unlinkPlayCanvas,
} from '../engines/playcanvas/link.js'
