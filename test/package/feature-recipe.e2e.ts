// Follows "Adding a feature" in docs/architecture.md to the letter, in a copy of the checkout.
import assert from 'node:assert/strict'
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join, resolve } from 'node:path'
import { after, test } from 'node:test'
import { linesOf, run, tool } from './support.js'

const copy = mkdtempSync(join(tmpdir(), 'recipe-'))
after(() => rmSync(copy, { recursive: true }))

const PROGRAM = `
  import { addEntity, createWorld, query, removeEntity } from 'bitecs'
  import { addTransform, cloneHierarchy, registerTransforms, releaseTransforms, transformSystem } from './src/entries/index.js'
  import { getAltitudeComponent, altitudeSystem, trackAltitude } from './src/features/altitude/altitude.js'
  for (const backend of ['simd', 'js']) {
    const world = createWorld()
    const { Translation } = registerTransforms(world, { backend, capacity: 10 })
    const Altitude = getAltitudeComponent(world)
    const eid = addEntity(world)
    addTransform(world, eid, { position: [0, 9, 0] })
    trackAltitude(world, eid)
    altitudeSystem(transformSystem(world))
    Translation.y[eid] = 2
    const clone = cloneHierarchy(world, eid).get(eid)
    removeEntity(world, eid)
    const atRemoval = Altitude.highest[eid]
    altitudeSystem(transformSystem(world))
    const tracked = query(world, [Altitude]).length
    const highest = Altitude.highest[clone]
    releaseTransforms(world)
    console.log([atRemoval, highest, tracked, query(world, [Altitude]).length].join())
  }
  const small = createWorld()
  registerTransforms(small, { featureMemory: 0, jointCapacity: 0 })
  try { getAltitudeComponent(small) } catch (error) { console.log(/Raise featureMemory/.test(error.message)) }`

test('the recipe for a feature builds and runs, with no edit to the core', () => {
  for (const path of ['src', 'scripts', 'conformance', 'package.json', 'tsconfig.json', 'tsconfig.build.json'])
    cpSync(path, join(copy, path), { recursive: true })
  symlinkSync(resolve('node_modules'), join(copy, 'node_modules'))
  const files = [
    ...readFileSync('docs/architecture.md', 'utf8').matchAll(/^```typescript\n\/\/ (src\S+)\n([^]*?)^```/gm),
  ]
  assert.equal(files.length, 2)
  for (const [, path, code] of files) {
    mkdirSync(dirname(join(copy, path)), { recursive: true })
    writeFileSync(join(copy, path), code, { flag: 'wx' })
  }
  writeFileSync(join(copy, 'program.ts'), PROGRAM)
  run('npm', ['run', 'build:embedded'], copy)
  run(tool('tsc'), ['-p', 'tsconfig.build.json', '--noEmit'], copy)
  assert.deepEqual(linesOf(run(tool('tsx'), ['program.ts'], copy)), ['0,9,1,0', '0,9,1,0', 'true'])
})
