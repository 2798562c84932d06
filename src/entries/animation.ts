export { readThreeClips } from '../engines/three/clips.js'
export {
  addAnimator,
  animationSystem,
  getClipEvents,
  getClipTime,
  getClipWeight,
  getEndedClips,
  getMorphWeights,
  removeAnimator,
  setAnimatorSpeed,
  setClipTime,
  setRootMotion,
} from '../features/animation/animation.js'
export {
  createClip,
  type Clip,
  type ClipDefinition,
  type ClipEvent,
  type TrackDefinition,
} from '../features/animation/clip.js'
export { editClip, type ClipEdits } from '../features/animation/edit-clip.js'
export type { BlendOptions, PlayOptions } from '../features/animation/options.js'
export { blendClip, playClip, stopClip } from '../features/animation/play.js'
export { readGltfClips } from '../files/gltf/clips.js'
