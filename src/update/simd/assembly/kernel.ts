// The SIMD backend. Its JavaScript twin is update/js/backend.ts.
import { prepareEuler } from './euler'
import { setScratch } from './memory'

export { findRewrittenParents, skipUnwritten } from './detect'
export { propagate } from './propagate'
export { runStages } from './stages'

export function setThread(thread: i32): void {
  setScratch(thread)
  prepareEuler()
}
