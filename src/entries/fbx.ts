export { readFbx, type FbxFile } from '../features/fbx/read.js'
export { toYUpMetres } from '../features/fbx/upright.js'
