// First, so that the kernel's text starts a bundle, where it compresses best.
import '../update/simd/kernel.generated.js'

export { TransformError } from '../errors/errors.js'
export type {
  ComponentName,
  EntityComponent,
  EulerOrder,
  MatrixComponent,
  QuaternionComponent,
  ScalarComponent,
  TagComponent,
  TransformComponents,
  TransformOptions,
  TransformWarning,
  Vector3Component,
} from '../components/types.js'
export { getBackend, getTransformComponents, registerTransforms, releaseTransforms } from '../world/register.js'
export { addToWriteGroup, queryWriteGroup, type WriteGroupQuery } from '../world/write-groups.js'

export { transformSystem } from '../systems/transform.js'
export { parentSystem } from '../systems/parent.js'
export { postRotationEulerSystem, rotationEulerSystem } from '../systems/euler.js'
export { compositeScaleSystem } from '../systems/composite-scale.js'
export { compositeRotationSystem } from '../systems/composite-rotation.js'
export { parentScaleInverseSystem } from '../systems/parent-scale-inverse.js'
export { trsToLocalToParentSystem, trsToLocalToWorldSystem } from '../systems/trs.js'
export { localToParentSystem } from '../systems/local-to-parent.js'
export { worldToLocalSystem } from '../systems/world-to-local.js'
export { getChangedEntities, markChanged } from '../systems/changes.js'

export { addTransform, type TransformValues } from '../hierarchy/add-transform.js'
export { setParent, type SetParentOptions } from '../space/set-parent.js'
export { getChildren, getParent } from '../hierarchy/relatives.js'
export { removeHierarchy } from '../hierarchy/remove.js'
export { cloneHierarchy } from '../hierarchy/clone.js'
export { bridgeRelation } from '../hierarchy/relation-bridge.js'

export {
  computeLocalToWorld,
  getWorldPosition,
  getWorldRotation,
  getWorldScale,
  inverseTransformPoint,
  transformDirection,
  transformPoint,
} from '../space/getters.js'
export { lookAt, setWorldPosition, setWorldRotation, type LookAtOptions } from '../space/setters.js'

export { explainTransform, type TransformExplanation, type TransformStep } from '../diagnosis/explain.js'
export type { IgnoredComponent } from '../diagnosis/ignored.js'
export { validateTransforms } from '../diagnosis/validate.js'

export type { ConversionOptions } from '../conversion/convert.js'
export { convertScene, type NodeTransform, type SceneAdapter, type SceneNode } from '../conversion/scene.js'
