export { startTransformThreads, type ThreadOptions, type TransformThreads } from '../update/threads/start.js'
