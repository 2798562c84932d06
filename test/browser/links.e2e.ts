import { describe, test } from 'node:test'
import { assertSamePictures, useModuleInChromium } from './support.js'

describe('three.js draws a linked scene like its twin', () => {
  const call = useModuleInChromium('test/browser/pages/three-links.ts')
  for (const kind of ['webgl', 'webgpu']) {
    // WebGPURenderer keeps a few matrices in a uniform buffer, and many in vertex attributes.
    for (const instances of [3, 3000]) {
      test(`under ${kind}, with room for ${instances} instances`, async () =>
        assertSamePictures(`links-${kind}-${instances}`, await call('compareLinked', kind, instances)))
    }
  }
})

describe('Babylon draws a linked scene like its twin', () => {
  const call = useModuleInChromium('test/browser/pages/babylon-links.ts')
  test('with skinning, lighting and instances', async () =>
    assertSamePictures('links-babylon', await call('compareLinked')))
})
