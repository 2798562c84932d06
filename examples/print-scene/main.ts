// npm start [-- FILE]
import { resolve } from 'node:path'
import { animate, printable } from './animate.js'
import { gltfModel } from './model.js'
import { ORRERY } from './orrery.js'
import { readModel } from './read-file.js'

const [file] = process.argv.slice(2)
// A reader such as `head` may close the pipe early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error
  process.exit()
})
try {
  // npm runs scripts from the package's root, and says in INIT_CWD where the user is.
  const model = file
    ? await readModel(resolve(process.env.INIT_CWD ?? '.', file))
    : gltfModel({ json: ORRERY, buffers: [] })
  for (const line of animate(model)) console.log(line)
} catch (error) {
  console.error(printable(`Cannot read ${file}: ${(error as Error).message}`))
  process.exitCode = 1
}
