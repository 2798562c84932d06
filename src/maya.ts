export { convertFbx, type FbxNode } from './conversion/fbx/convert.js'
export { convertMaya, type MayaNode } from './conversion/maya/convert.js'
