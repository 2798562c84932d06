export { convertThree, type ThreeNodeOf, type ThreeObject } from './engines/three/convert.js'
export type { LinkOptions } from './engines/links.js'
export { linkThree, pullFromThreeSystem, pushToThreeSystem, unlinkThree } from './engines/three/link.js'
export { linkInstancedMesh, unlinkInstancedMesh, type ThreeInstancedMesh } from './engines/three/instances.js'
