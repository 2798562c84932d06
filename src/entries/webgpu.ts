export { createDeformer, type Deformer } from '../features/webgpu/deformer.js'
export type { DeformableMesh, MorphTarget } from '../features/webgpu/mesh.js'
export { DECODE_DELTA_WGSL } from '../features/webgpu/shader.js'
