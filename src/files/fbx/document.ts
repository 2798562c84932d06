// Opens a binary or an ASCII .fbx, told apart by content.

import { encodingOf } from '../bytes.js'
import { TransformError } from '../../errors/errors.js'
import type { ParsedDocument, Parser } from './parser.js'

const BINARY_MAGIC = 'Kaydara FBX Binary'
const ASCII_START = /^\s*(; FBX|(;.*\s+)*(FBXHeaderExtension|Definitions|Objects)\s*:)/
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

/** The parser takes a file that ends inside a block for a whole one. */
function endsInsideBlock(text: string): boolean {
  let depth = 0
  for (const [token] of text.matchAll(/"[^"\n]*"|;.*|[{}]/g)) depth += Number(token === '{') - Number(token === '}')
  return depth > 0
}

function blameFile(parse: () => ParsedDocument): ParsedDocument {
  try {
    return parse()
  } catch (cause) {
    throw fbxError(`is truncated or damaged (${(cause as Error).message}). Copy or export it again.`, cause)
  }
}

function parse(bytes: Uint8Array, parser: Parser): ParsedDocument {
  const start = String.fromCharCode(...bytes.subarray(0, BINARY_MAGIC.length))
  if (start && BINARY_MAGIC.startsWith(start))
    return blameFile(() => parser.parseBinaryFBX(new Uint8Array(bytes).buffer))
  const head = decodeText(bytes.subarray(0, 4096))
  if (head.trim() === '') throw fbxError('is empty. Export it again.')
  if (!ASCII_START.test(head)) throw fbxError('is not FBX, going by how it starts. Give a binary or ASCII .fbx.')
  const text = decodeText(bytes).replace(/\r\n?/g, '\n')
  if (endsInsideBlock(text) || !/Connections:\s*\{/.test(text)) throw fbxError(TRUNCATED)
  return blameFile(() => parser.parseAsciiFBX(text))
}

export function openDocument(bytes: Uint8Array, parser: Parser): ParsedDocument {
  const document = parse(bytes, parser)
  if (document.version < 6000) throw fbxError(`is of version ${document.version}. Export it as 6100 or later.`)
  if (!document.nodes.some(({ name }) => name === 'Connections')) throw fbxError(TRUNCATED)
  return parser.isLegacyDocument(document) ? parser.upgradeLegacyDocument(document) : document
}
