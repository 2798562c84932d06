// The package as users get it: installed outside the checkout.
import { transformSync } from 'esbuild'
import assert from 'node:assert/strict'
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { after, before, describe, test } from 'node:test'
import { pathToFileURL } from 'node:url'
import { build } from 'vite'
import { measureBundles } from '../../scripts/bundle-sizes.js'
import { describeChain, toAscii } from '../support/fbx-file.js'
import { examplesIn, linesOf, NAVIGATOR, run, tool } from './support.js'

const [example] = examplesIn('README.md')
const compiled = (format) => transformSync(example.code, { loader: 'ts', format }).code
const top = mkdtempSync(join(tmpdir(), 'bitecs-transforms-'))
const { devDependencies } = JSON.parse(readFileSync('package.json', 'utf8'))
let tarball

before(() => {
  run('npm', ['pack', '--pack-destination', top])
  tarball = join(top, readdirSync(top)[0])
})
after(() => rmSync(top, { recursive: true }))

test('publint and attw find nothing', () => {
  assert.match(run(tool('publint'), [tarball, '--strict']), /All good/)
  assert.match(run(tool('attw'), [tarball]), /No problems found/)
})

test('importing only the systems costs at most 24 KB', async () => {
  const { systems } = await measureBundles()
  assert.ok(systems.own <= 24_000, `The systems take ${systems.own} bytes.`)
})

test('the lock file names no registry', () => {
  assert.doesNotMatch(readFileSync('package-lock.json', 'utf8'), /"resolved"/)
})

// The git URL gives the last commit, not the working tree.
for (const [name, source] of [
  ['tarball', () => tarball],
  ['git', () => `git+${pathToFileURL(process.cwd())}`],
]) {
  describe(`installed from ${name}`, () => {
    const app = join(top, name)
    const runFile = (file, code) => (writeFileSync(join(app, file), code), linesOf(run(process.execPath, [file], app)))

    before(() => {
      mkdirSync(app)
      writeFileSync(join(app, 'package.json'), '{ "private": true }')
      run('npm', ['install', '--prefer-offline', 'bitecs@0.4.0', source()], app)
    })

    test('as an ES module', () => assert.deepEqual(runFile('example.mjs', compiled('esm')), example.prints))
    test('as CommonJS', () => assert.deepEqual(runFile('example.cjs', compiled('cjs')), example.prints))

    test('under jest, with no configuration', () => {
      const body = `const log = jest.spyOn(console, 'log');${compiled('cjs')};expect(log.mock.calls.map(String)).toEqual(${JSON.stringify(example.prints)})`
      writeFileSync(join(app, 'example.test.js'), `test('example', () => {${body}})`)
      assert.equal(JSON.parse(run(tool('jest'), ['--json', '--silent'], app)).numPassedTests, 1)
    })

    test('through Vite', async () => {
      writeFileSync(join(app, 'main.ts'), example.code)
      const { output } = await build({
        root: app,
        logLevel: 'error',
        build: { write: false, rollupOptions: { input: join(app, 'main.ts') } },
      })
      assert.deepEqual(runFile('bundle.mjs', output[0].code), example.prints)
    })

    const readsFbx = (
      load,
    ) => `${load}.readFbx(Buffer.from(${JSON.stringify(toAscii(describeChain([{ name: 'arm' }])))}))
  .then(({ roots }) => console.log(roots[0].name), ({ message }) => console.log(message))`

    test('readFbx says what to install', () =>
      assert.match(
        runFile('fbx.cjs', readsFbx(`require('bitecs-transforms/fbx')`))[0],
        /npm install @babylonjs\/loaders@~9.33/,
      ))

    test('every entry point but the crowds loads with no engine, and the 2D ones run', () => {
      const code = `
        import { addEntity, createWorld } from 'bitecs'
        import { registerTransforms, transformSystem } from 'bitecs-transforms'
        import { addTransform2d, aimAt, getWorldAngle } from 'bitecs-transforms/2d'
        import { pushToPhaserSystem } from 'bitecs-transforms/phaser'
        import { pushToPixiSystem } from 'bitecs-transforms/pixi'
        import { createRequire } from 'node:module'
        const require = createRequire(import.meta.url)
        for (const path of Object.keys(require('bitecs-transforms/package.json').exports)) {
          if (/crowd|json/.test(path)) continue
          require('bitecs-transforms' + path.slice(1))
          await import('bitecs-transforms' + path.slice(1))
        }
        const world = createWorld()
        registerTransforms(world)
        const turret = addEntity(world)
        addTransform2d(world, turret)
        aimAt(world, turret, [0, 1])
        pushToPhaserSystem(pushToPixiSystem(transformSystem(world)))
        console.log(getWorldAngle(world, turret).toFixed(2))`
      assert.deepEqual(runFile('plane.mjs', code), ['1.57'])
    })

    // All the above run with no optional peer.
    test('every entry point, in both formats, shares one state', () => {
      assert.deepEqual(
        readdirSync(join(app, 'node_modules')).filter((name) => /^three|^@babylonjs/.test(name)),
        [],
      )
      run('npm', ['install', '--prefer-offline', `three@${devDependencies.three}`], app)
      const code = `
        import { createWorld } from 'bitecs'
        import { registerTransforms, transformSystem } from 'bitecs-transforms'
        import { createRequire } from 'node:module'
        const require = createRequire(import.meta.url)
        for (const path of Object.keys(require('bitecs-transforms/package.json').exports)) {
          require('bitecs-transforms' + path.slice(1))
          if (!path.endsWith('.json')) await import('bitecs-transforms' + path.slice(1))
        }
        const world = createWorld()
        const { LocalToWorld } = registerTransforms(world)
        require('bitecs-transforms/gltf').convertGltf(world, { nodes: [{ translation: [4, 0, 0] }] })
        console.log(transformSystem(world) && LocalToWorld.elements[16 + 12])`
      assert.deepEqual(runFile('mixed.mjs', code), ['4'])
    })

    for (const [engine, page, index] of [
      ['three', 'docs/crowds.md', 0],
      ['pixi.js', 'docs/2d.md', 1],
    ]) {
      test(`the example of ${page} runs on ${engine}`, () => {
        run('npm', ['install', '--prefer-offline', `${engine}@${devDependencies[engine]}`], app)
        const { code, prints } = examplesIn(page)[index]
        writeFileSync(join(app, 'engine.mjs'), transformSync(code, { loader: 'ts' }).code)
        assert.deepEqual(linesOf(run(process.execPath, ['--import', NAVIGATOR, 'engine.mjs'], app)), prints)
      })
    }

    test("readFbx works from both formats, without Babylon's core", () => {
      run(
        'npm',
        [
          'install',
          '--prefer-offline',
          '--legacy-peer-deps',
          `@babylonjs/loaders@${devDependencies['@babylonjs/loaders']}`,
        ],
        app,
      )
      assert.deepEqual(readdirSync(join(app, 'node_modules/@babylonjs')), ['loaders'])
      assert.deepEqual(runFile('fbx.cjs', readsFbx(`require('bitecs-transforms/fbx')`)), ['arm'])
      assert.deepEqual(runFile('fbx.mjs', readsFbx(`(await import('bitecs-transforms/fbx'))`)), ['arm'])
    })
  })
}
