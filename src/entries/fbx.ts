export { readFbx, type FbxFile } from '../files/fbx/read.js'
export { toYUpMetres } from '../files/fbx/upright.js'
