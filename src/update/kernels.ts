import type { Parts } from '../world/state.js'
import type { InheritanceRule } from './backend.js'
import { instantiate } from './simd/instance.js'
import { compile, type Binary } from './simd/loader.js'

/** What a world's kernels share. */
export interface Kernels {
  /** Present on the SIMD backend. */
  readonly memory?: WebAssembly.Memory
  inheritanceRule?: InheritanceRule
  /** The kernel that exports the rule, for the workers. */
  inheritanceBinary?: Binary
  /** Present while the world has threads. */
  threads?: { runKernel(binary: Binary, kernel: SharedKernel, count: number, address: number): void }
}

/** A feature's loop that threads can share. Running a range twice must give the same result. */
export interface SharedKernel {
  run(from: number, to: number, address: number): void
}

/** Runs `count` items on the world's threads, if it has any, and returns once they are done. */
export function runOnThreads(
  { kernels }: Parts<'kernels'>,
  binary: Binary,
  kernel: SharedKernel,
  count: number,
  address: number,
): void {
  if (kernels.threads) kernels.threads.runKernel(binary, kernel, count, address)
  else kernel.run(0, count, address)
}

/** Starts a feature's kernel on the world's memory, or its JavaScript twin where the world has no WebAssembly. */
export function startKernel<Kernel>(
  { kernels: { memory }, settings }: Parts<'kernels' | 'settings'>,
  binary: Binary,
  createTwin: () => Kernel,
): Kernel {
  return memory ? instantiate<Kernel>(compile(binary, settings.shared), memory) : createTwin()
}

export function setInheritanceRule({ kernels }: Parts<'kernels'>, rule: InheritanceRule, binary?: Binary): void {
  kernels.inheritanceBinary = binary
  kernels.inheritanceRule = rule
}
