import { conformanceCases } from 'bitecs-transforms/conformance'
import { buildSync } from 'esbuild'
import assert from 'node:assert/strict'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { after, before, test } from 'node:test'
import { build, createServer, preview } from 'vite'
import { launchChromium } from '../../scripts/chromium.js'

const ISOLATED = { 'Cross-Origin-Opener-Policy': 'same-origin', 'Cross-Origin-Embedder-Policy': 'require-corp' }
const outDir = mkdtempSync(join(tmpdir(), 'probe-'))
const probeConfig = { root: 'test/browser/probe', logLevel: 'error', build: { outDir, emptyOutDir: true } }
const local = { host: '127.0.0.1', port: 0 }
let browser
let playground

before(async () => {
  await build(probeConfig)
  playground = await (await createServer({ root: 'examples/playground', logLevel: 'error', server: local })).listen()
  browser = await launchChromium()
})

after(async () => {
  await Promise.all([browser?.close(), playground?.close()])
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

async function withPlayground(hash, drive) {
  const page = await browser.newPage({ viewport: { width: 1100, height: 700 } })
  const errors = []
  page.setDefaultTimeout(90_000)
  page.on('pageerror', (error) => errors.push(error.message))
  page.on('console', (message) => message.type() === 'error' && errors.push(message.text()))
  await page.goto(playground.resolvedUrls.local[0] + hash)
  await drive(page, (selector, hasText) => page.locator(selector, { hasText }).waitFor())
  await page.close()
  assert.deepEqual(errors, [])
}

test('the inspector follows switches, drags and a change of parent', () =>
  withPlayground('#inspector', async (page, sees) => {
    await page.getByRole('button', { name: 'Base' }).click()
    await page.getByLabel('Scale', { exact: true }).click()
    await sees('#explanation', 'NonUniformScale is ignored: Scale takes precedence')
    await sees('#problems', 'Entity 1 has Scale and NonUniformScale')

    const worldX = () => page.getByLabel('LocalToWorld 12').inputValue()
    await page.getByLabel('Translation x').scrollIntoViewIfNeeded()
    const { x, y } = await page.getByLabel('Translation x').boundingBox()
    await page.mouse.move(x + 20, y + 8)
    await page.mouse.down()
    await page.mouse.move(x - 80, y + 8, { steps: 2 })
    await page.mouse.up()
    assert.equal(await worldX(), '-2.5')

    await page.getByLabel('Parent entity').selectOption('Hand')
    await sees('#notice', 'would make a cycle')
    await page.getByRole('button', { name: 'Hand' }).click()
    const before = await worldX()
    await page.getByLabel('Parent entity').selectOption('Base')
    await sees('#explanation', 'a child of 1')
    assert.equal(await worldX(), before)
  }))

test('a dropped file is converted, and its names stay text', () =>
  withPlayground('#inspector', async (page, sees) => {
    const drop = (text) =>
      page.evaluate((contents) => {
        const dataTransfer = new globalThis.DataTransfer()
        dataTransfer.items.add(new File([contents], 'scene.gltf'))
        globalThis.document.dispatchEvent(new globalThis.DragEvent('drop', { dataTransfer }))
      }, text)
    const name = '<img src=x onerror=alert(1)>'
    const gltf = JSON.stringify({ asset: { version: '2.0' }, nodes: [{ name, translation: [7, 0, 0] }] })
    await sees('#tree', 'Base')
    await drop(gltf)
    await sees('#tree', name)
    assert.deepEqual(
      [await page.locator('img').count(), await page.getByLabel('LocalToWorld 12').inputValue()],
      [0, '7'],
    )
    await drop(gltf.slice(0, -5))
    await sees('#notice', 'Cannot read scene.gltf: glTF: the file is truncated')
    await sees('#tree', name)
  }))

test('the crowd runs on every updater, as instances and as skins', () =>
  withPlayground('#crowd', async (page, sees) => {
    const press = (name) => page.getByRole('button', { name, exact: true }).click()
    await press('5,000')
    for (const [drawing, what] of [
      ['Instances', 'nodes'],
      ['Skins', 'joints'],
    ]) {
      await press(drawing)
      for (const updater of ['three.js', 'js', 'threads', 'simd']) {
        await press(updater)
        await sees('#caption', new RegExp(`^${updater}: 5,000 ${what}`))
        await sees('.result', new RegExp(`^${updater}[\\d.]+ ms$`))
      }
    }
  }))
