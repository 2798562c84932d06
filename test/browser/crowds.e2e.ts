import assert from 'node:assert/strict'
import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { test } from 'node:test'
import { assertSamePictures, useModuleInChromium } from './support.js'

const CORPUS = '../shared/corpus/clips'
const files = existsSync(CORPUS) ? readdirSync(CORPUS).filter((name) => /\.gl(b|tf)$/.test(name)) : []
const call = useModuleInChromium('test/browser/pages/crowds.ts', ({ url }, response) =>
  files.includes(url.slice(1)) ? response.end(readFileSync(CORPUS + url)) : response.writeHead(404).end(),
)

for (const kind of ['webgl', 'webgpu']) {
  test(`under ${kind}, a crowd is drawn like clones, in a few calls, and frees what it took`, async () => {
    const { comparisons, calls, freed } = await call('compareCrowd', kind, '', true)
    assertSamePictures(`crowd-${kind}`, comparisons)
    // The floor; and seven materials, once plain and once mirrored.
    assert.equal(calls, 1 + 2 * 7)
    // Six geometries, two textures of records, and one of morph targets.
    assert.equal(freed, 9)
  })

  for (const file of files) {
    test(`under ${kind}, ${file} is drawn like its clones`, async () =>
      assertSamePictures(`crowd-${kind}-${file}`, (await call('compareCrowd', kind, file)).comparisons))
  }
}
