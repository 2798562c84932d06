import { TransformError, warn } from '../errors/errors.js'
import { createLayout, JOINT_BYTES, PAGE_BYTES, type Layout } from '../memory/layout.js'
import { requireSharedMemory } from '../memory/shared.js'
import { createStorage } from '../memory/storage.js'
import type { Parts, Settings } from '../world/state.js'
import { JsBackend } from './js/backend.js'
import type { Kernels } from './kernels.js'
import { instantiate, type CoreKernel } from './simd/instance.js'
import { BINARY } from './simd/kernel.generated.js'
import { compile } from './simd/loader.js'

type StartedBackend = Parts<'storage' | 'backend' | 'kernels'>

const FREE_MEMORY = 'Lower capacity, or call releaseTransforms on the worlds that you are done with.'

function allocate<Memory>({ pages }: Layout, kind: string, create: () => Memory): Memory {
  try {
    return create()
  } catch (cause) {
    if ((cause as Error).name !== 'RangeError') throw cause
    const size = Math.ceil((pages * PAGE_BYTES) / 2 ** 20)
    throw new TransformError('out-of-memory', `This world cannot get ${size} MiB of ${kind}. ${FREE_MEMORY}`, { cause })
  }
}

function startSimd(layout: Layout, shared: boolean): StartedBackend {
  const module = compile(BINARY, shared)
  const limits = { initial: layout.pages, maximum: layout.pages, shared }
  const memory = allocate(layout, 'WebAssembly memory', () => new WebAssembly.Memory(limits))
  const storage = createStorage(layout, memory.buffer)
  const kernels: Kernels = { memory }
  const backend = instantiate<CoreKernel>(module, memory, (eid, out) => kernels.inheritanceRule!.inherit(eid, out))
  backend.setThread(0)
  return { storage, backend, kernels }
}

function startJs(layout: Layout, shared: boolean): StartedBackend {
  const bytes = layout.pages * PAGE_BYTES
  const buffer = allocate(layout, 'memory', () => new (shared ? SharedArrayBuffer : ArrayBuffer)(bytes))
  const storage = createStorage(layout, buffer)
  const kernels = {}
  return { storage, backend: new JsBackend(storage, kernels), kernels }
}

export function startBackend(settings: Settings): StartedBackend {
  const { backend, capacity, jointCapacity, featureMemory, shared } = settings
  if (shared) requireSharedMemory()
  const layout = createLayout(capacity, featureMemory + jointCapacity * JOINT_BYTES)
  if (backend === 'js') return startJs(layout, shared)
  try {
    return startSimd(layout, shared)
  } catch (error) {
    const lacksMemory = error instanceof TransformError
    const message = `WebAssembly SIMD cannot start here. Use backend 'auto', or allow 'wasm-unsafe-eval'.`
    if (backend === 'simd') throw lacksMemory ? error : new TransformError('no-simd', message, { cause: error })
    const started = startJs(layout, shared)
    // A missing or forbidden WebAssembly is what 'auto' is for. A lack of memory is something to fix.
    if (lacksMemory) warn(settings, error.code, `${error.message} It runs on the slower 'js' backend.`)
    return started
  }
}
