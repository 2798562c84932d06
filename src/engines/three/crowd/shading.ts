import type { Camera } from 'three'
import type { Batch } from './batch.js'
import type { ShadowUpdates } from './shadows.js'

/** What a crowd uses of either renderer. */
export interface Renderer {
  readonly shadowMap: ShadowUpdates
  readonly xr: { readonly isPresenting: boolean; getCamera(): Camera }
}

/** All that differs between three.js's two renderers. */
export interface Shading {
  /** The renderer that it is for, and the entry point for the other one. */
  readonly renderer: 'WebGLRenderer' | 'WebGPURenderer'
  readonly otherEntry: string
  /** The oldest release of three.js that it is tested with. */
  readonly oldestRevision: number
  /** Has the batch's objects posed, whichever material they are drawn with. */
  adopt(batch: Batch): void
  /** Called before each of their draws. */
  prepare?(renderer: Renderer): void
}

export const nameOf = (renderer: Renderer): Shading['renderer'] =>
  'renderBufferDirect' in renderer ? 'WebGLRenderer' : 'WebGPURenderer'
