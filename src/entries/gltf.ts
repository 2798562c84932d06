export { convertGltf, type GltfOptions } from '../conversion/gltf/convert.js'
export type { GltfDocument, GltfNode } from '../conversion/gltf/document.js'
export { readGltf, type GltfFile, type ReadGltfOptions } from '../conversion/gltf/read.js'
