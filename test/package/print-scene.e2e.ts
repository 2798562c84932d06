import assert from 'node:assert/strict'
import { spawnSync } from 'node:child_process'
import { mkdirSync, writeFileSync } from 'node:fs'
import { test } from 'node:test'

test('npm start ends quietly when its reader closes the pipe', () => {
  mkdirSync('.scratch', { recursive: true })
  writeFileSync('.scratch/many.gltf', JSON.stringify({ nodes: Array(20_000).fill({}) }))
  const { stdout, stderr } = spawnSync('sh', ['-c', 'npm start --silent -- .scratch/many.gltf | head -1'])
  assert.deepEqual([`${stdout}`, `${stderr}`], ['Frame 0: as converted\n', ''])
})
