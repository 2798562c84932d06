import { readFileSync } from 'node:fs'
import { describe, test } from 'node:test'
import { assertSamePictures, useModuleInChromium } from './support.js'

const PACKAGES = ['pixi.js', 'pixi-8.6']

describe('PixiJS draws a linked scene like its twin', () => {
  const call = useModuleInChromium('test/browser/pages/pixi-links.ts', ({ url }, response) => {
    const name = PACKAGES.find((each) => url === `/${each}`)
    if (!name) return response.writeHead(404).end()
    response.writeHead(200, { 'Content-Type': 'text/javascript' })
    response.end(readFileSync(`node_modules/${name}/dist/pixi.min.mjs`))
  })
  for (const name of PACKAGES) {
    for (const [layout, direction] of [
      ['flat', 'push'],
      ['nested', 'push'],
      ['flat', 'both'],
    ]) {
      test(`${name}: ${layout}, with ${direction}`, async () =>
        assertSamePictures(
          `${name}-${layout}-${direction}`,
          await call('compareLinked', `/${name}`, layout, direction),
        ))
    }
  }
})
