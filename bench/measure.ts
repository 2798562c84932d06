// Runs one measurement in a process of its own, so that no library meets another's heap or compiled code.
import { execFileSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import type { Blend } from './characters.js'

const MEASUREMENTS = {
  frames: async () => (await import('./frames.js')).measureFrames,
  copy: async () => (await import('./frames.js')).measureCopy,
  lifecycle: async () => (await import('./lifecycle.js')).measureLifecycle,
  memory: async () => (await import('./lifecycle.js')).measureMemory,
  garbage: async () => (await import('./garbage.js')).measureGarbage,
  featureGarbage: async () => (await import('./garbage.js')).measureFeatureGarbage,
  pixiGarbage: async () => (await import('./garbage.js')).measurePixiGarbage,
  edit: async () => (await import('./edits.js')).measureEdit,
  threads: async () => (await import('./threads.js')).measureThreads,
  links: async () => (await import('./links.js')).measureLinks,
  characters: async () => {
    const { loadModel, timeCharacters } = await import('./characters.js')
    return async (subject: 'three.js' | 'simd' | 'js', file: string, blend: Blend, count: number) =>
      timeCharacters(subject, await loadModel(file ? readFileSync(file) : undefined), blend, count)
  },
  glue: async () => (await import('./glue.js')).measureGlue,
  skins: async () => (await import('./skins.js')).measureSkins,
}

type Name = keyof typeof MEASUREMENTS
type Measurement<Which extends Name> = Awaited<ReturnType<(typeof MEASUREMENTS)[Which]>>

const thisFile = fileURLToPath(import.meta.url)

export function measure<Which extends Name>(
  name: Which,
  ...args: Parameters<Measurement<Which>>
): Awaited<ReturnType<Measurement<Which>>> {
  console.error(`  measuring ${name} ${JSON.stringify(args)}`)
  const flags = ['--expose-gc', '--max-old-space-size=8192', ...process.execArgv]
  const output = execFileSync(process.execPath, [...flags, thisFile, name, JSON.stringify(args)], {
    stdio: ['ignore', 'pipe', 'inherit'],
  })
  return JSON.parse(output.toString().trim().split('\n').at(-1)!)
}

if (process.argv[1] === thisFile) {
  const run = (await MEASUREMENTS[process.argv[2] as Name]()) as (...args: unknown[]) => unknown
  console.log(JSON.stringify(await run(...JSON.parse(process.argv[3]))))
}
