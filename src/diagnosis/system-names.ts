/** By stage. */
export const SYSTEM_NAMES: readonly string[] = [
  'rotationEulerSystem',
  'postRotationEulerSystem',
  'compositeScaleSystem',
  'compositeRotationSystem',
  'parentScaleInverseSystem',
  'trsToLocalToWorldSystem',
  'trsToLocalToParentSystem',
  'localToParentSystem',
  'worldToLocalSystem',
]
