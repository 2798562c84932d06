import { TransformError } from '../errors/errors.js'
import { createLayout, PAGE_BYTES } from '../memory/layout.js'
import type { Backend, Settings } from '../world/state.js'
import { createStorage, type Storage } from '../memory/storage.js'
import { startKernel } from './simd/loader.js'
import { JsBackend } from './js/backend.js'

interface StartedBackend {
  readonly storage: Storage
  readonly backend: Backend
  readonly memory?: WebAssembly.Memory
}

export function requireSharedMemory(): void {
  if (typeof SharedArrayBuffer !== 'undefined' && globalThis.crossOriginIsolated !== false) return
  throw new TransformError(
    'not-isolated',
    'Shared memory needs a cross-origin isolated page. Serve it with the headers ' +
      'Cross-Origin-Opener-Policy: same-origin and Cross-Origin-Embedder-Policy: require-corp.',
  )
}

export function startBackend({ backend, capacity, jointCapacity, shared }: Settings): StartedBackend {
  if (shared) requireSharedMemory()
  const layout = createLayout(capacity, jointCapacity)
  if (backend !== 'js') {
    try {
      const { kernel, memory } = startKernel(layout.pages, shared)
      const storage = createStorage(layout, memory.buffer)
      kernel.setThread(0)
      return { storage, backend: kernel, memory }
    } catch (cause) {
      const message = `WebAssembly SIMD cannot start here. Use backend 'auto', or allow 'wasm-unsafe-eval'.`
      if (backend === 'simd') throw new TransformError('no-simd', message, { cause })
    }
  }
  const storage = createStorage(layout, new (shared ? SharedArrayBuffer : ArrayBuffer)(layout.pages * PAGE_BYTES))
  return { storage, backend: new JsBackend(storage) }
}
