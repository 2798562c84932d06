import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { describe, test } from 'node:test'
import { forSeeds } from '../support/seeds.js'
import { assertSamePictures, useModuleInChromium } from './support.js'

const [, SNIPPET] = /^## Phaser$[^]*?^```typescript\n([^]*?)^```/m.exec(readFileSync('docs/2d.md', 'utf8'))

const call = useModuleInChromium('test/browser/pages/phaser.ts')

for (const version of ['3.90', '4']) {
  describe(`Phaser ${version}`, () => {
    test('seeded: linked objects give what Containers give', async () => {
      const seeds = []
      forSeeds(30, (_, seed) => seeds.push(seed))
      assert.ok((await call('compareTwins', version, seeds)) > 500, 'Too few points hit anything.')
    })
    for (const renderer of ['WEBGL', 'CANVAS']) {
      test(`they are drawn alike by ${renderer}`, async () =>
        assertSamePictures(`phaser-${version}-${renderer}`, await call('drawTwins', version, renderer)))
    }
    test('Containers, bodies, queries, findings and the manual', async () =>
      assert.deepEqual(await call('runCases', version, SNIPPET), []))
  })
}
