export { convertGltf, type GltfDocument, type GltfNode, type GltfOptions } from './conversion/gltf/convert.js'
