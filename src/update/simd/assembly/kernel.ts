// The SIMD backend. Its JavaScript twin is update/js/backend.ts.
export { findRewrittenParents, skipUnwritten } from './detect'
export { setThread } from './memory'
export { propagate } from './propagate'
export { runStages } from './stages'
