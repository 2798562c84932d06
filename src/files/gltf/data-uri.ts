import { documentError } from './document.js'

const PERCENT = 0x25

/** Undoes %XX, which may stand for any byte. */
function unescape(text: string, place: string): Uint8Array {
  const bytes = new TextEncoder().encode(text)
  let length = 0
  for (let at = 0; at < bytes.length; at++, length++) {
    bytes[length] = bytes[at]
    if (bytes[at] !== PERCENT) continue
    const digits = String.fromCharCode(bytes[++at], bytes[++at])
    if (!/^[\da-f]{2}$/i.test(digits)) throw documentError(`${place}.uri has a % that no two hexadecimal digits follow`)
    bytes[length] = parseInt(digits, 16)
  }
  return bytes.subarray(0, length)
}

/** Nothing if it is another kind of URI. */
export function decodeDataUri(uri: unknown, place: string): Uint8Array | undefined {
  if (typeof uri !== 'string' || !/^data:/i.test(uri)) return undefined
  const comma = uri.indexOf(',')
  if (comma < 0) throw documentError(`${place}.uri is a data URI with no comma`)
  const data = uri.slice(comma + 1)
  if (!uri.slice(0, comma).toLowerCase().endsWith(';base64')) return unescape(data, place)
  try {
    const text = atob(data.includes('%') ? decodeURIComponent(data) : data)
    return new Uint8Array(text.length).map((_, at) => text.charCodeAt(at))
  } catch {
    throw documentError(`${place}.uri is not valid base64`)
  }
}
