export { crowdSystem, disposeCrowd, spawnMember, type Crowd, type CrowdModel } from './engines/three/crowd/crowds.js'
export { findNode, setNodeTint, setNodeVisible } from './engines/three/crowd/nodes.js'
export { raycastCrowd, type CrowdHit } from './engines/three/crowd/raycast.js'
export { createCrowd } from './engines/three/crowd/webgl.js'
