// In a process of its own, on the built package: jest's sandbox allocates by itself.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { run, tool } from './support.js'

const bytesOf = (name, ...args) => Number(run(tool('tsx'), ['bench/measure.ts', name, JSON.stringify(args)]))

for (const options of [{}, { changeDetection: 'manual' }, { backend: 'js' }]) {
  for (const scene of ['crowd', 'rig']) {
    test(`a steady frame of ${scene} allocates nothing with ${JSON.stringify(options)}`, () =>
      assert.equal(bytesOf('garbage', scene, options, 2000), 0))
  }
  for (const feature of ['animation', 'army', 'crowds', 'helpers', 'motion', 'player']) {
    test(`a steady frame of ${feature} allocates nothing with ${JSON.stringify(options)}`, () =>
      assert.equal(bytesOf('featureGarbage', feature, options), 0))
  }
}

for (const [direction, writer] of [
  ['push', 'entities'],
  ['both', 'entities'],
  ['both', 'objects'],
  ['pull', 'objects'],
]) {
  test(`a steady frame of PixiJS links with ${direction} allocates nothing as the ${writer} are moved`, () =>
    assert.equal(bytesOf('pixiGarbage', direction, writer), 0))
}
