export { convertFbx } from '../conversion/fbx/convert.js'
export type { FbxNode } from '../conversion/fbx/node.js'
export { convertMaya, type MayaNode } from '../conversion/maya/convert.js'
