// Skips a slow build while its inputs and its output hold the bytes that they held after the last one.
import { createHash } from 'node:crypto'
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'

/** A missing file counts too: making it may change what an import finds. */
const hashOf = (path: string): string =>
  existsSync(path) ? createHash('sha256').update(readFileSync(path)).digest('hex') : 'missing'

const stampOf = (paths: string[]): string => paths.map((path) => `${hashOf(path)}\t${path}`).join('\n')

/** `build` writes `output`, and returns the paths that it read or looked for. */
export async function buildIfStale(output: string, build: () => Promise<string[]>): Promise<void> {
  const stampPath = join('.scratch', 'stamps', `${output}.txt`)
  const stamp = existsSync(stampPath) ? readFileSync(stampPath, 'utf8') : ''
  const paths = stamp.split('\n').map((line) => line.slice(line.indexOf('\t') + 1))
  if (paths.at(-1) === output && stamp === stampOf(paths)) return
  const inputs = await build()
  mkdirSync(dirname(stampPath), { recursive: true })
  writeFileSync(stampPath, stampOf([...inputs, output]))
}
