export {
  addInterpolation,
  interpolationSystem,
  removeInterpolation,
  runFixedStep,
  skipInterpolation,
} from '../features/motion/motion.js'
export { shiftOrigin } from '../features/motion/origin.js'
