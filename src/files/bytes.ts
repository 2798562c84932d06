import { show, TransformError } from '../errors/errors.js'

/** The largest file that is read: just under the longest string that V8 can hold. */
export const MAX_FILE_BYTES = 500_000_000

export function toBytes(data: ArrayBufferView | ArrayBuffer): Uint8Array {
  return ArrayBuffer.isView(data) ? new Uint8Array(data.buffer, data.byteOffset, data.byteLength) : new Uint8Array(data)
}

export function requireBytes(data: ArrayBufferView | ArrayBuffer, caller: string): Uint8Array {
  if (typeof data?.byteLength === 'number') return toBytes(data)
  throw new TransformError('bad-value', `Pass ${caller} the file's bytes, not ${show(data)}.`)
}

/** What a byte-order mark says, or else UTF-8. */
export function encodingOf(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le'
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be'
  return 'utf-8'
}
