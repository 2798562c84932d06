import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { SCENES } from './pages/crowd-scenes.js'
import { assertSamePictures, useModuleInChromium } from './support.js'

const PAGE = 'test/browser/pages/crowd-scenes.ts'
/** Most of each picture is floor, so this is about 40 pixels. */
const TOLERANCE = 1 / 1000

function testScenes(call, kind, names, title = kind) {
  for (const name of names) {
    test(`under ${title}, full and lean members look like clones with ${name}`, async () => {
      for (const [members, { comparisons, warnings }] of Object.entries(await call('compareScene', name, { kind }))) {
        assertSamePictures(`scene-${title}-${members}-${name}`.replace(/\W+/g, '-'), comparisons, TOLERANCE)
        assert.deepEqual(warnings, [])
      }
    })
  }
}

describe('the newest three.js', () => {
  const call = useModuleInChromium(PAGE)
  for (const kind of ['webgl', 'webgpu']) {
    testScenes(
      call,
      kind,
      Object.keys(SCENES).filter((name) => (SCENES[name].only ?? kind) === kind),
    )

    test(`under ${kind}, a crowd for the other renderer gets one warning`, async () => {
      const { lean } = await call('compareScene', 'bloom', { kind, entry: kind === 'webgl' ? 'webgpu' : 'webgl' })
      assert.deepEqual(lean.warnings, ['wrong-renderer'])
    })
  }
})

/** The page also imports WebGPURenderer and its add-ons, which so old a release lacks. */
const NEWEST_WEBGPU = {
  'three/webgpu': './node_modules/three/build/three.webgpu.js',
  'three/tsl': './node_modules/three/build/three.tsl.js',
  'three/addons/tsl': './node_modules/three/examples/jsm/tsl',
  'three/addons/csm/CSMShadowNode.js': './node_modules/three/examples/jsm/csm/CSMShadowNode.js',
}

describe('the oldest three.js for WebGLRenderer', () => {
  const call = useModuleInChromium(PAGE, undefined, { three: 'three-r166', ...NEWEST_WEBGPU })
  const names = [
    'a mirror',
    'cascaded shadows',
    'a lamp, and a sun that moves after crowdSystem',
    'a displacement map',
    'an outline',
  ]
  testScenes(call, 'webgl', names, 'r166')
})

describe('the oldest three.js for WebGPURenderer', () => {
  const call = useModuleInChromium(PAGE, undefined, { three: 'three-r182' })
  const names = [
    'a mirror, with shared poses',
    'glass, and an object-space normal map',
    'the velocity of limbs that move, and then pause',
  ]
  testScenes(call, 'webgpu', names, 'r182')
})
