import { conformanceCases } from 'bitecs-transforms/conformance'
import { buildSync } from 'esbuild'
import assert from 'node:assert/strict'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { after, before, test } from 'node:test'
import { build, preview } from 'vite'
import { launchChromium } from '../../scripts/chromium.js'

const ISOLATED = { 'Cross-Origin-Opener-Policy': 'same-origin', 'Cross-Origin-Embedder-Policy': 'require-corp' }
const outDir = mkdtempSync(join(tmpdir(), 'probe-'))
const probeConfig = { root: 'test/browser/probe', logLevel: 'error', build: { outDir, emptyOutDir: true } }
const local = { host: '127.0.0.1', port: 0 }
let browser

before(async () => {
  await build(probeConfig)

  browser = await launchChromium()
})

after(async () => {
  await browser?.close()
  rmSync(outDir, { recursive: true })
})

async function probe(headers) {
  const server = await preview({ ...probeConfig, preview: { ...local, headers } })
  const page = await browser.newPage()
  try {
    await page.goto(server.resolvedUrls.local[0])
    return await page.evaluate('result')
  } finally {
    await page.close()
    await server.close()
  }
}

test('SIMD starts on the main thread, and Web Workers give the same bits', async () => {
  const { passed, failed, alone, threaded } = await probe(ISOLATED)
  assert.deepEqual([alone.backend, passed, failed], ['simd', conformanceCases.length, []])
  assert.deepEqual(threaded, alone)
})

test('a policy without WebAssembly falls back to js with the same results, and an open page is told of the headers', async () => {
  const [open, strict] = [await probe({}), await probe({ 'Content-Security-Policy': "script-src 'self'" })]
  assert.deepEqual([open.alone.backend, strict.alone.backend, strict.failed], ['simd', 'js', []])
  const isClose = (value, index) => Math.abs(value - open.alone.sample[index]) < 1e-4 * Math.max(1, Math.abs(value))
  assert.ok(strict.alone.sample.every(isClose))
  assert.equal(strict.alone.changed, open.alone.changed)
  assert.match(open.threaded.error, /Cross-Origin-Opener-Policy: same-origin and Cross-Origin-Embedder-Policy/)
})

test('a policy that forbids workers gets an error that names it', async () => {
  const { threaded } = await probe({ ...ISOLATED, 'Content-Security-Policy': "worker-src 'none'" })
  assert.match(threaded.error, /worker-src blob:/)
})

test('a page that runs out of room for worlds is told so', async () => {
  const [script] = buildSync({
    stdin: { contents: `export * from 'bitecs'; export * from 'bitecs-transforms'`, resolveDir: '.' },
    bundle: true,
    globalName: 'library',
    write: false,
  }).outputFiles
  const page = await browser.newPage()
  await page.addScriptTag({ content: script.text })
  const { worlds, code, backend } = await page.evaluate(() => {
    const { createWorld, registerTransforms, getBackend } = globalThis.library
    const kept = []
    let code
    while (!code && kept.length < 1000) {
      kept.push(createWorld())
      registerTransforms(kept.at(-1), {
        capacity: 10,
        onWarning(warning) {
          code = warning.code
        },
      })
    }
    return { worlds: kept.length, code, backend: getBackend(kept.at(-1)) }
  })
  await page.close()
  assert.deepEqual([code, backend, worlds > 100], ['out-of-memory', 'js', true], `after ${worlds} worlds`)
})
