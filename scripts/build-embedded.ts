// Builds what ships as a string, so that users need no loader, URL or tool chain.
import { buildSync } from 'esbuild'
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join, relative, sep } from 'node:path'
import { fileURLToPath } from 'node:url'
import { buildIfStale } from './build-if-stale.js'

const FLAGS =
  '-O3 --shrinkLevel 1 --converge --noAssert --runtime stub --importMemory --noExportMemory --initialMemory 1 --maximumMemory 65536'

/** Relative, so that a copy of the checkout looks at its own. */
const TOOLS = [import.meta.url, import.meta.resolve('assemblyscript/package.json')].map((url) =>
  relative('.', fileURLToPath(url)),
)

/** Adds each path that the compiler asks for to `inputs`. */
async function compile(entry: string, inputs: Set<string>, ...flags: string[]): Promise<Uint8Array> {
  // Loading the compiler takes seconds, and most runs need none.
  const { default: asc } = await import('assemblyscript/asc')
  let binary: Uint8Array = new Uint8Array()
  const { error } = await asc.main([entry, '-o', 'out.wasm', '--enable', 'simd', ...FLAGS.split(' '), ...flags], {
    stderr: process.stderr,
    // A decorator on a function is not TypeScript, so the source has it in a comment, which ESLint and Prettier take.
    readFile: (name) => {
      inputs.add(name)
      return existsSync(name) ? readFileSync(name, 'utf8').replaceAll('// @inline', '@inline') : null
    },
    writeFile: (_name, contents) => void (binary = contents as Uint8Array),
  })
  if (error) throw error
  return binary
}

/** The reverse of `decode` in src/update/simd/loader.ts. Gzipped, it is a tenth smaller than hex, and a third smaller than base64. */
function encode(bytes: Uint8Array): string {
  const letter = (digit: number): string => String.fromCharCode(40 + digit)
  const shifted = Array.from(bytes, (byte) => (byte + 3) & 255)
  return shifted.map((value) => (value < 80 ? '' : letter(79 + Math.floor(value / 80))) + letter(value % 80)).join('')
}

/** One binary serves both kinds of memory: the two builds differ only in a flag on the memory import. */
async function embedKernel(entry: string, output: string): Promise<string[]> {
  const inputs = new Set(TOOLS)
  const plain = await compile(entry, inputs)
  const shared = await compile(entry, inputs, '--enable', 'threads', '--sharedMemory')
  const differences = [...shared.keys()].filter((index) => plain[index] !== shared[index])
  if (differences.length !== 1) throw new Error(`${entry}: the shared build differs in ${differences.length} bytes.`)
  writeFileSync(
    output,
    `export const BINARY = ${JSON.stringify({ text: encode(plain), memoryFlagAt: differences[0] })}\n`,
  )
  return [...inputs]
}

function embedWorker(entry: string, output: string): void {
  const [{ text }] = buildSync({ entryPoints: [entry], bundle: true, minify: true, write: false }).outputFiles
  writeFileSync(output, `export const WORKER_SOURCE: string = ${JSON.stringify(text)}\n`)
}

function embedCases(input: string, output: string): void {
  writeFileSync(output, `export const CASES_JSON: string = ${JSON.stringify(readFileSync(input, 'utf8'))}\n`)
}

embedCases('conformance/cases.json', 'src/conformance/cases.generated.ts')
embedWorker('src/update/threads/worker.ts', 'src/update/threads/worker.generated.ts')
// Any folder with an assembly/kernel.ts gets a kernel.generated.ts, so a feature needs no entry here.
for (const path of readdirSync('src', { recursive: true, encoding: 'utf8' })) {
  if (!path.endsWith(join('assembly', 'kernel.ts'))) continue
  const output = join('src', path, '../../kernel.generated.ts')
  await buildIfStale(output, () => embedKernel(`src/${path.replaceAll(sep, '/')}`, output))
}
