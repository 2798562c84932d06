import type { Backend, InheritanceRule } from '../backend.js'

export interface CoreKernel extends Backend {
  /** Gives the instance its own working space. Call it once the header is written. */
  setThread(thread: number): void
}

/** `inherit` is the one function that a kernel may import. */
export function instantiate<Exports>(
  module: WebAssembly.Module,
  memory: WebAssembly.Memory,
  inherit?: InheritanceRule['inherit'],
): Exports {
  return new WebAssembly.Instance(module, { env: { memory }, propagate: { inherit: inherit! } }).exports as Exports
}
