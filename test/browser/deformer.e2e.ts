import assert from 'node:assert/strict'
import { test } from 'node:test'
import { useModuleInChromium } from './support.js'

const call = useModuleInChromium('test/browser/pages/deformer.ts')

for (const backend of ['simd', 'js']) {
  test(`on ${backend}, vertices are three.js's: far out, mirrored, and under uneven scale`, async () => {
    const [position, normal, tangent] = await call('compareDeformed', backend)
    assert.ok(position < 1.8 / 1000, `Positions are off by ${position}, on a model that is 1.8 tall.`)
    assert.ok(normal < 3e-3 && tangent < 3e-3, `Normals are off by ${normal}, and tangents by ${tangent}.`)
  })
}

test('large deltas are clamped, and bad input, limits and a lost device are named', async () => {
  const results = await call('probeEdges')
  const wanted = {
    far: /^65504,-65504,2$/,
    flat: /^0,0,0$/,
    morphed: /^1,2,3$/,
    plain: /^0,0,0$/,
    short: /normals must be 3 numbers/,
    joint: /Entity 1: the mesh uses joint 7, which is out of range/,
    skinless: /Entity 3 has no skin/,
    workgroups: /^65535 instances of this mesh fit/,
    // WebGPU's default limit is 128 MiB, and each takes 2 MB.
    bytes: /^67 instances of this mesh fit/,
    lost: /device is lost/,
  }
  assert.deepEqual(Object.keys(results), Object.keys(wanted))
  for (const [name, pattern] of Object.entries(wanted)) assert.match(results[name], pattern)
})
