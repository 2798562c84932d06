// Opens a binary or an ASCII .fbx, told apart by content.

import { encodingOf } from '../bytes.js'
import { TransformError } from '../../errors/errors.js'
import type { ParsedDocument, Parser } from './parser.js'

const BINARY_MAGIC = 'Kaydara FBX Binary'
const BINARY_HEADER_BYTES = 27
/** From this version on, a binary record's sizes have 64 bits. */
const WIDE_RECORDS = 7500
const OLDEST_VERSION = 6000
const FIRST_LINE = /^(; FBX|(FBXHeaderExtension|Definitions|Objects)\s*:)/
const TRUNCATED = 'is truncated: it ends early. Copy it again.'

export function fbxError(problem: string, cause?: unknown): TransformError {
  return new TransformError('bad-fbx', `FBX: the file ${problem}`, { cause })
}

function decodeText(bytes: Uint8Array): string {
  try {
    return new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes.slice())
  } catch {
    // Older exporters write names in the system's code page.
    return new TextDecoder(encodingOf(bytes).replace('utf-8', 'windows-1252')).decode(bytes.slice())
  }
}

/** The parser takes a file that ends inside a block for a whole one, and never gets past a brace that closes none. */
function requireWholeBlocks(text: string): void {
  let depth = 0
  for (const [token] of text.matchAll(/"[^"]*"?|;[^\n]*|[{}]/g)) {
    if (token === '{') depth++
    if (token === '}') depth--
    if (depth < 0) throw fbxError('is damaged: it has a } too many. Copy or export it again.')
  }
  if (depth > 0) throw fbxError(TRUNCATED)
}

function blameFile(parse: () => ParsedDocument): ParsedDocument {
  try {
    return parse()
  } catch (cause) {
    throw fbxError(`is truncated or damaged (${(cause as Error).message}). Copy or export it again.`, cause)
  }
}

function requireVersion(version: number): void {
  if (version < OLDEST_VERSION) throw fbxError(`is of version ${version}. Export it as 6100 or later.`)
}

/** The parser takes a file that ends between two records for a whole one, which ends with an empty record. */
function endsBetweenRecords(bytes: Uint8Array, version: number): boolean {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length)
  const isLittleEndian = bytes[22] === 0
  const lowWord = version >= WIDE_RECORDS && !isLittleEndian ? 4 : 0
  let at = BINARY_HEADER_BYTES
  while (at < bytes.length) {
    const end = view.getUint32(at + lowWord, isLittleEndian)
    if (end <= at) return false
    at = end
  }
  return true
}

function openBinary(bytes: Uint8Array, parser: Parser): ParsedDocument {
  const document = blameFile(() => parser.parseBinaryFBX(new Uint8Array(bytes).buffer))
  requireVersion(document.version)
  if (endsBetweenRecords(bytes, document.version)) throw fbxError(TRUNCATED)
  return document
}

function startsAsFbx(text: string): boolean {
  for (const [line] of text.matchAll(/\S.*/g)) {
    if (FIRST_LINE.test(line)) return true
    // Only comments may come before it.
    if (line[0] !== ';') return false
  }
  return false
}

/** By its first comment, or else by its header. */
function versionOfText(text: string): number {
  const [, major, minor] = /; FBX (\d)\.(\d)\./.exec(text) ?? []
  return major ? 1000 * Number(major) + 100 * Number(minor) : Number(/FBXVersion: *(\d{4})/.exec(text)?.[1])
}

function openText(bytes: Uint8Array, parser: Parser): ParsedDocument {
  const text = decodeText(bytes).replace(/\r\n?/g, '\n')
  if (text.trim() === '') throw fbxError('is empty. Export it again.')
  if (!startsAsFbx(text)) throw fbxError('is not FBX, going by how it starts. Give a binary or ASCII .fbx.')
  // Older versions have no connections.
  requireVersion(versionOfText(text))
  requireWholeBlocks(text)
  if (!/Connections:\s*\{/.test(text)) throw fbxError(TRUNCATED)
  // The parser takes a backslash for an escape, but FBX has none, and a path may end in one.
  return blameFile(() => parser.parseAsciiFBX(text.replaceAll('\\', '\\\\')))
}

export function openDocument(bytes: Uint8Array, parser: Parser): ParsedDocument {
  const start = String.fromCharCode(...bytes.subarray(0, BINARY_MAGIC.length))
  return start && BINARY_MAGIC.startsWith(start) ? openBinary(bytes, parser) : openText(bytes, parser)
}
