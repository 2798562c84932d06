// Jest's transformer for our TypeScript, and for the packages that ship as ES modules alone.
const { transformSync, version } = require('esbuild')
const { createHash } = require('node:crypto')
const { readFileSync } = require('node:fs')

const OPTIONS = { format: 'cjs', target: 'node20', supported: { 'dynamic-import': false }, logLevel: 'error' }
const TYPESCRIPT = {
  loader: 'ts',
  sourcemap: 'external',
  sourcesContent: false,
  // As in tsconfig.json.
  tsconfigRaw: { compilerOptions: { strict: true, useDefineForClassFields: false } },
}
/** esbuild exports through getters, which are slow in a hot loop. Exports that cannot change need none. */
const PLAIN_EXPORTS = "\nmodule.exports = Object.defineProperty({ ...module.exports }, '__esModule', { value: true })"
const hasFixedExports = (source) => /^export /m.test(source) && !/^export (let|var|\*|\{)/m.test(source)
const ownSource = readFileSync(__filename)

module.exports = {
  process(source, path) {
    const { code, map } = transformSync(source, {
      ...OPTIONS,
      ...(path.endsWith('.ts') && TYPESCRIPT),
      sourcefile: path,
    })
    return {
      code: path.endsWith('.ts') && hasFixedExports(source) ? code + PLAIN_EXPORTS : code,
      map: map || undefined,
    }
  },
  getCacheKey: (source, path, { instrument }) =>
    createHash('sha1').update(ownSource).update(`${version} ${instrument} ${path}\n`).update(source).digest('hex'),
}
