export { addTransform2d, type TransformValues2d } from '../features/2d/add-transform.js'
export { aimAt, getWorldAngle, getWorldMatrix2d, setWorldAngle } from '../features/2d/world-space.js'
