import assert from 'node:assert/strict'
import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { test } from 'node:test'
import { assertSamePictures, useModuleInChromium } from './support.js'

const CORPUS = '../shared/corpus/clips'
const files = existsSync(CORPUS) ? readdirSync(CORPUS).filter((name) => /\.gl(b|tf)$/.test(name)) : []
const call = useModuleInChromium('test/browser/pages/crowds.ts', ({ url }, response) =>
  files.includes(url.slice(1)) ? response.end(readFileSync(CORPUS + url)) : response.writeHead(404).end(),
)

const MEMBERS = {
  full: { shared: true },
  lean: { isLean: true },
  // About half of the members are that far.
  sharing: { isLean: true, sharePosesBeyond: 10 },
}

for (const kind of ['webgl', 'webgpu']) {
  for (const [members, options] of Object.entries(MEMBERS)) {
    test(`under ${kind}, a ${members} crowd is drawn like clones, in a few calls, and frees what it took`, async () => {
      const { comparisons, calls, freed } = await call('compareCrowd', kind, '', options)
      assertSamePictures(`crowd-${kind}-${members}`, comparisons)
      // The floor; and seven materials, once plain and once mirrored.
      assert.equal(calls, 1 + 2 * 7)
      // Six geometries, two textures of records and one for the first shadows, one of morph targets, and any table of poses.
      assert.equal(freed, members === 'sharing' ? 11 : 10)
    })

    test(`under ${kind}, ${members} members show the levels that three.js's LOD shows`, async () =>
      assertSamePictures(
        `crowd-${kind}-${members}-levels`,
        (await call('compareCrowd', kind, 'levels', options)).comparisons,
      ))
  }

  for (const [index, file] of files.entries()) {
    // Each file gets full members under one renderer, and lean ones under the other.
    const isLean = (index % 2 === 0) === (kind === 'webgl')
    test(`under ${kind}, ${file} is drawn like its clones, with ${isLean ? 'lean' : 'full'} members`, async () =>
      assertSamePictures(`crowd-${kind}-${file}`, (await call('compareCrowd', kind, file, { isLean })).comparisons))
  }
}

test("a ShaderMaterial sees each member's own matrices", async () =>
  assertSamePictures('crowd-shader', (await call('compareCrowd', 'webgl', 'shader', { isLean: true })).comparisons))
