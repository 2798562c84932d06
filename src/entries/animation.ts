export { readThreeClips } from '../engines/three/clips.js'
export {
  addAnimator,
  animationSystem,
  blendClip,
  getClipTime,
  getEndedClips,
  getMorphWeights,
  playClip,
  removeAnimator,
  setAnimatorSpeed,
  setClipTime,
  stopClip,
  type BlendOptions,
  type PlayOptions,
} from '../features/animation/animation.js'
export { createClip, type Clip, type ClipDefinition, type TrackDefinition } from '../features/animation/clip.js'
export { readGltfClips } from '../files/gltf/clips.js'
