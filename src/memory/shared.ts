import { TransformError } from '../errors/errors.js'

export function requireSharedMemory(): void {
  const isIsolated = globalThis.crossOriginIsolated
  if (globalThis.SharedArrayBuffer && isIsolated !== false) return
  // WebKitGTK makes shared WebAssembly memory without it, but cannot send that to a worker.
  if (isIsolated)
    throw new TransformError('not-shared', 'This browser has SharedArrayBuffer turned off. Use no threads.')
  throw new TransformError(
    'not-isolated',
    'Shared memory needs a cross-origin isolated page. Serve it with the headers ' +
      'Cross-Origin-Opener-Policy: same-origin and Cross-Origin-Embedder-Policy: require-corp.',
  )
}
