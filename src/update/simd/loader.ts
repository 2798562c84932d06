export interface Binary {
  readonly text: string
  /** The byte that says whether the imported memory is shared. */
  readonly memoryFlagAt: number
}

const SHARED_MEMORY_FLAG = 2
const CODE_BEFORE_X = 119
const CODE_OF_BYTE_ZERO = 43
const compiled = new Map<Binary, (WebAssembly.Module | undefined)[]>()

export function compile(binary: Binary, shared: boolean): WebAssembly.Module {
  const modules = compiled.get(binary) ?? []
  compiled.set(binary, modules)
  return (modules[Number(shared)] ??= new WebAssembly.Module(decode(binary, shared)))
}

/**
 * The text compresses better than base64. Each byte plus 3 is written in base 80, with "(" for 0, so that the common
 * bytes take one letter. A leading "x", "y" or "z" adds 80, 160 or 240.
 */
function decode({ text, memoryFlagAt }: Binary, shared: boolean): Uint8Array<ArrayBuffer> {
  const bytes = Uint8Array.from(text.match(/[x-z]?./g)!, (letters) => {
    const eighties = letters[1] ? letters.charCodeAt(0) - CODE_BEFORE_X : 0
    return 80 * eighties + letters.charCodeAt(letters.length - 1) - CODE_OF_BYTE_ZERO
  })
  if (shared) bytes[memoryFlagAt] |= SHARED_MEMORY_FLAG
  return bytes
}
