import js from '@eslint/js'
import { defineConfig } from 'eslint/config'
import globals from 'globals'
import { readdirSync } from 'node:fs'
import typescript from 'typescript-eslint'

/** The folders of src, lowest first. Each may import only those before it; docs/architecture.md explains them. */
const LAYERS = ['errors', 'components', 'maths', 'memory']

const forbid = (files, ...patterns) => ({ files, rules: { 'no-restricted-imports': ['error', { patterns }] } })

const ENGINES = { regex: '^(three|playcanvas|@babylonjs)(/|$)', message: 'Engines are typed by shape, never imported.' }

const FOLDERS = readdirSync('src', { withFileTypes: true }).filter((entry) => entry.isDirectory())

const layerRules = FOLDERS.map(({ name }) => {
  const above = LAYERS.includes(name) ? FOLDERS.map((folder) => folder.name) : []
  const forbidden = above.filter((other) => !LAYERS.slice(0, LAYERS.indexOf(name) + 1).includes(other))
  const regex = `^(\\.\\./)+(${forbidden.join('|')})/`
  return forbid([`src/${name}/**`], ENGINES, { regex, message: `${name} may import only the layers below it.` })
})

export default defineConfig(
  { ignores: ['dist', 'coverage', '.scratch', '**/*.generated.ts'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['**/*.ts'],
    ignores: ['test/**'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  { files: ['**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  layerRules,
  forbid(['conformance/**'], {
    regex: '^(gl-matrix|bitecs|.*/src/(?!conformance/format\\.js))',
    message: 'The reference shares no code with what it checks.',
  }),
)
