import assert from 'node:assert/strict'
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import { test } from 'node:test'
import { generateApiReference } from '../../scripts/api-reference.js'
import { examplesIn, linesOf, run, tool } from './support.js'

// Inside the checkout, where the package's name and the engines resolve.
const FOLDER = '.scratch/docs'
// PixiJS reads this as it loads, and Node 20 has none.
const NAVIGATOR = "data:text/javascript,globalThis.navigator ||= { userAgent: '' }"
const pages = [
  'README.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
]
const examples = pages.flatMap((page) =>
  examplesIn(page).map((example, index) => ({
    ...example,
    file: `${FOLDER}/${basename(page, '.md')}-${index + 1}.ts`,
  })),
)

rmSync(FOLDER, { recursive: true, force: true })
mkdirSync(FOLDER, { recursive: true })
for (const { file, code } of examples) writeFileSync(file, code)

test("the examples compile in strict mode, with the engines' real types and no casts", () => {
  writeFileSync(`${FOLDER}/tsconfig.json`, JSON.stringify({ extends: '../../tsconfig.json', include: ['.'] }))
  assert.equal(run(tool('tsc'), ['-p', FOLDER]), '')
  assert.deepEqual(
    examples.filter(({ code }) => /\) as |\w as [A-Z]/.test(code)),
    [],
  )
})

for (const { file, prints } of examples) {
  test(`${basename(file)} prints what it says, and exits`, () => {
    assert.notEqual(prints.length, 0)
    assert.deepEqual(linesOf(run(tool('tsx'), ['--import', NAVIGATOR, file])), prints)
  })
}

test('links between the pages lead somewhere', () => {
  for (const page of pages) {
    for (const [, target] of readFileSync(page, 'utf8').matchAll(/\]\((?!https?:|#)([^)#]+)/g)) {
      assert.ok(existsSync(join(dirname(page), target)), `${page} links to ${target}`)
    }
  }
})

test('docs/api.md is the public API (if not, run `npm run api`)', () => {
  assert.equal(readFileSync('docs/api.md', 'utf8'), generateApiReference())
})
