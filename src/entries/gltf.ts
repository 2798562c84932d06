export { convertGltf, type GltfOptions } from '../conversion/gltf/convert.js'
export type { GltfDocument, GltfNode } from '../files/gltf/document.js'
export { readGltf, type GltfFile, type ReadGltfOptions } from '../files/gltf/read.js'
