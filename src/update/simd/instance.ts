import type { Backend } from '../../world/state.js'

export interface Kernel extends Backend {
  /** Gives the instance its own working space. Call it once the header is written. */
  setThread(thread: number): void
}

export function instantiate<Exports>(module: WebAssembly.Module, memory: WebAssembly.Memory): Exports {
  return new WebAssembly.Instance(module, { env: { memory } }).exports as Exports
}
