import { Header } from '../components/ids.js'
import type { Parts } from '../world/state.js'
import type { InheritanceRule } from './backend.js'
import { instantiate } from './simd/instance.js'
import { compile, type Binary } from './simd/loader.js'

/** What a world's kernels share. */
export interface Kernels {
  /** Present on the SIMD backend. */
  readonly memory?: WebAssembly.Memory
  inheritanceRule?: InheritanceRule
}

/** Starts a feature's kernel on the world's memory, or its JavaScript twin where the world has no WebAssembly. */
export function startKernel<Kernel>(
  { kernels: { memory }, settings }: Parts<'kernels' | 'settings'>,
  binary: Binary,
  createTwin: () => Kernel,
): Kernel {
  return memory ? instantiate<Kernel>(compile(binary, settings.shared), memory) : createTwin()
}

export function setInheritanceRule({ kernels, storage }: Parts<'kernels' | 'storage'>, rule: InheritanceRule): void {
  kernels.inheritanceRule = rule
  new Uint32Array(storage.buffer)[Header.HasInheritanceRule] = 1
}
