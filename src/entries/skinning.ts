export {
  addSkin,
  getSkinBuffer,
  getSkinMatrices,
  getSkinOffset,
  removeSkin,
  setSkinCulled,
  skinMatrixSystem,
  type SkinDefinition,
} from '../features/skinning/skins.js'
export type { GltfSkinDocument } from '../files/gltf/document.js'
export { addGltfSkins } from '../files/gltf/skins.js'
export { addThreeSkins } from '../engines/three/skins.js'
