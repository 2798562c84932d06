// Runs every test file that uses test/support/seeds.ts on further seeds. Arguments go to jest.
import { spawnSync } from 'node:child_process'
import { readdirSync, readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'

/** Fixed, so that a commit that passes once passes again. The seeds of `npm test` lie below it. */
const FIRST_SEED = '1000'
/** A test that starts later than this plays no more seeds than in `npm test`. */
const SECONDS = 100

const files = readdirSync('test', { recursive: true, encoding: 'utf8' })
  .map((path) => join('test', path))
  .filter((path) => path.endsWith('.test.ts') && /\/seeds\.js'|\bpropertyRuns\b/.test(readFileSync(path, 'utf8')))
const seed = process.env.TEST_SEED || FIRST_SEED
const jest = createRequire(import.meta.url).resolve('jest/bin/jest')
const { status } = spawnSync(process.execPath, [jest, '--runTestsByPath', ...files, ...process.argv.slice(2)], {
  stdio: 'inherit',
  env: { ...process.env, TEST_SEED: seed, TEST_DEADLINE: String(Date.now() + SECONDS * 1000) },
})
if (status !== 0) console.error(`\nTo replay a failure: TEST_SEED=${seed} npx jest FILE -t 'NAME'`)
process.exitCode = status ?? 1
