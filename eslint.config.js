import js from '@eslint/js'
import { defineConfig } from 'eslint/config'
import globals from 'globals'

import typescript from 'typescript-eslint'

/** The folders of src, lowest first. Each may import only those before it; docs/architecture.md explains them. */
const LAYERS =
  'errors components maths memory ecs hierarchy update systems space world diagnosis conversion features files engines conformance entries'.split(
    ' ',
  )
/** Any layer may name the state's type, find a world's state, and read bitECS's tags. */
const SHARED = 'world/(state|features)\\.js|ecs/internals\\.js|components/types\\.js'

const forbid = (files, ...patterns) => ({ files, rules: { 'no-restricted-imports': ['error', { patterns }] } })

const ENGINES = { regex: '^(three|playcanvas|@babylonjs)(/|$)', message: 'Engines are typed by shape, never imported.' }

/** The only code that imports another package, each an optional peer. */
const WITH_PEERS = ['src/engines/three/crowd/**', 'src/files/fbx/parser.ts']

/** The 'js' backend runs the systems' formulas, the glTF converter reads a document, and the suite uses the public API. */
const MAY_REACH_UP = { update: 'systems', conversion: 'files', conformance: 'entries' }

const layerRules = LAYERS.slice(0, -1).map((layer, index) => {
  const above = LAYERS.slice(index + 1).filter((other) => other !== MAY_REACH_UP[layer])
  const regex = `^(\\.\\./)+(?!${SHARED})(${above.join('|')})/`
  return forbid([`src/${layer}/**`], ENGINES, { regex, message: `${layer} may import only the layers below it.` })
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
  { files: WITH_PEERS, rules: { 'no-restricted-imports': 'off' } },
  {
    files: ['src/**'],
    ignores: ['src/ecs/**'],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector: 'ImportSpecifier[imported.name=/^(\\$internal|contextOf|onAdd|onRemove|registerQuery)$/]',
          message: "Only src/ecs knows bitECS's internals and its order of notification. Use WorldHooks.",
        },
      ],
    },
  },
  forbid(['conformance/**'], {
    regex: '^(gl-matrix|bitecs|.*/src/(?!conformance/format\\.js))',
    message: 'The reference shares no code with what it checks.',
  }),
)
