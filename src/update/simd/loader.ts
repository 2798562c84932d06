export interface Binary {
  readonly hex: string
  /** The byte that says whether the imported memory is shared. */
  readonly memoryFlagAt: number
}

const SHARED_MEMORY_FLAG = 2
const compiled = new Map<Binary, (WebAssembly.Module | undefined)[]>()

export function compile(binary: Binary, shared: boolean): WebAssembly.Module {
  const modules = compiled.get(binary) ?? []
  compiled.set(binary, modules)
  return (modules[Number(shared)] ??= new WebAssembly.Module(decode(binary, shared)))
}

function decode({ hex, memoryFlagAt }: Binary, shared: boolean): Uint8Array<ArrayBuffer> {
  const bytes = Uint8Array.from(hex.match(/../g)!, (pair) => parseInt(pair, 16))
  if (shared) bytes[memoryFlagAt] |= SHARED_MEMORY_FLAG
  return bytes
}
