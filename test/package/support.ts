import { execFileSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { resolve } from 'node:path'

// PixiJS reads this as it loads, and Node 20 has none.
export const NAVIGATOR = "data:text/javascript,globalThis.navigator ||= { userAgent: '' }"

export function run(command, args, cwd = '.') {
  // The second variable would make a child `node` report to this test runner.
  const env = { ...process.env, NO_COLOR: '1', NODE_TEST_CONTEXT: undefined }
  try {
    return execFileSync(command, args, { cwd, env, encoding: 'utf8', stdio: 'pipe', timeout: 900_000 })
  } catch (error) {
    throw new Error(`${command} ${args.join(' ')} failed:\n${error.stdout}${error.stderr}`, { cause: error })
  }
}

export const tool = (name) => resolve('node_modules/.bin', name)

/** Each fenced block of a page, indented ones included. */
export function blocksIn(page) {
  const fenced = /^[ >]*(`{3,}|~{3,})(.*)\n([^]*?)^[ >]*\1/gm
  return [...readFileSync(page, 'utf8').matchAll(fenced)].map(([, , language, code]) => ({ language, code }))
}

/** Each `ts` block of a page, and what the comments after its `console.log` calls say that it prints. */
export function examplesIn(page) {
  return blocksIn(page)
    .filter(({ language }) => language === 'ts')
    .map(({ code }) => ({
      code,
      prints: [...code.matchAll(/console\.log\(.*\) \/\/ (.*)$|^\/\/ > (.*)$/gm)].map((match) => match[1] ?? match[2]),
    }))
}

export const linesOf = (output) => output.split('\n').filter((line) => line && !line.startsWith('BJS - '))
