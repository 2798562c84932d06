// PixiJS's own bundle, as its modules are slow to load under jest, and need a `navigator`.
import { readFileSync } from 'node:fs'
import { runInThisContext } from 'node:vm'

const source = readFileSync('node_modules/pixi.js/dist/pixi.min.js', 'utf8')
export const { Container } = runInThisContext(`(navigator) => {${source}\nreturn PIXI}`)({ userAgent: '' })
