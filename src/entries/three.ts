export { convertThree, type ThreeNodeOf, type ThreeObject } from '../engines/three/convert.js'
export type { QueryLinkOptions } from '../engines/links/by-query.js'
export type { LinkOptions } from '../engines/links/driver.js'
export {
  getLinkedEntity,
  linkThree,
  linkThreeByQuery,
  pullFromThreeSystem,
  pushToThreeSystem,
  unlinkThree,
} from '../engines/three/link.js'
export type { ThreeInstancedMesh } from '../engines/three/instance-buffer.js'
export { linkInstancedMesh, unlinkInstancedMesh } from '../engines/three/instances.js'
