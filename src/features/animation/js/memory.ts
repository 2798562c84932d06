/** Two views of a world's memory. The twin counts in words, where the kernel counts in bytes. */
export interface Memory {
  readonly floats: Float32Array
  readonly words: Uint32Array
}

/** Follows an address, or an offset in bytes. */
export function wordAt({ words }: Memory, record: number, member: number): number {
  return words[record + member] >>> 2
}

export function readChannel({ floats }: Memory, at: number, out: Float64Array): Float64Array {
  for (let field = 0; field < 4; field++) out[field] = floats[at + field]
  return out
}

export function writeChannel({ floats }: Memory, at: number, value: Float64Array): void {
  for (let field = 0; field < 4; field++) floats[at + field] = value[field]
}
