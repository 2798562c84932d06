// npm run bench [-- PART ... --model FILE ...], with the parts listed at the end. Tables go to stdout.
import { cpus } from 'node:os'
import { basename } from 'node:path'
import { parseArgs } from 'node:util'
import { measureBundles } from '../scripts/bundle-sizes.js'
import { findChromium } from '../scripts/chromium.js'
import { printBrowserUpdate, printDeforming, printWholeFrames } from './browser-parts.js'
import type { EditName } from './edits.js'
import type { MotionTimes } from './frames.js'
import { ENGINE_NAMES } from './links.js'
import { measure } from './measure.js'
import type { Motion, SceneName } from './scenes.js'
import type { SubjectName } from './subjects/index.js'
import { figure, printTable, times } from './tables.js'
import { median } from './timing.js'

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { model: { type: 'string', multiple: true } },
})
/** The empty name is our own character. */
const MODELS = ['', ...(values.model ?? [])]
const CHARACTERS = 1000
const SIZE = 100_000
const LARGE_SIZE = 1_000_000
/** Processes per ratio, since a shared machine's speed drifts. */
const ROUNDS = 3
const MOTIONS: Motion[] = ['all', '1%', 'idle', 'churn']
const OTHER_SCENES: SceneName[] = ['shuffled', 'rig', 'flat', 'wide', 'deep']
const OURS: SubjectName[] = ['simd', 'manual', 'js']
const PEERS: SubjectName[] = ['three.js', 'three.js, still', 'Babylon', 'PlayCanvas', 'gl-matrix loop']

function cell(results: MotionTimes, motion: Motion): string {
  return `${figure(results[motion]!.update)} (${figure(results[motion]!.withWrites)})`
}

function ratios(): void {
  const rounds = Array.from({ length: ROUNDS }, () => {
    const all = (name: SubjectName, scene: SceneName): number =>
      measure('frames', name, scene, SIZE, ['all']).all!.update
    const three = all('three.js', 'crowd')
    const auto = measure('frames', 'simd', 'crowd', SIZE, MOTIONS)
    const ours = auto.all!.update
    return [
      ['crowd, against three.js', three / ours],
      ["rig, against three.js's crowd", three / all('simd', 'rig')],
      ["rig on js, against three.js's crowd", three / all('js', 'rig')],
      ['churn, against all moving', ours / auto.churn!.update],
    ] as const
  })
  const rows = rounds[0].map(([name], index) => {
    const each = rounds.map((round) => round[index][1])
    return [name, times(median(each)), `${figure(Math.min(...each))} to ${figure(Math.max(...each))}`]
  })
  printTable('The update alone: times faster, over several processes', ['Comparison', 'Median', 'Range'], rows)
}

function motions(): void {
  const rows = [...OURS, ...PEERS].map((name) => {
    const results = measure('frames', name, 'crowd', SIZE, MOTIONS)
    return [name, ...MOTIONS.map((motion) => cell(results, motion))]
  })
  rows.push(['copying 64 bytes a node', figure(measure('copy', SIZE)), '', '', ''])
  printTable('crowd: ms per update (and with the writes)', ['Subject', ...MOTIONS], rows)
}

function scenes(): void {
  const rows = [...OURS, ...PEERS].map((name) => {
    // No peer has the rig's components.
    const cellOf = (scene: SceneName): string =>
      scene === 'rig' && !OURS.includes(name) ? '' : cell(measure('frames', name, scene, SIZE, ['all']), 'all')
    return [name, ...OTHER_SCENES.map(cellOf)]
  })
  printTable('Other scenes, all moving: ms per update (and with the writes)', ['Subject', ...OTHER_SCENES], rows)
}

function lifecycle(): void {
  const names: SubjectName[] = [...OURS, 'three.js', 'PlayCanvas']
  const baseline = measure('memory', 'bitECS alone', SIZE)
  const rows = names.map((name) => {
    const { spawn, removal } = measure('lifecycle', name, SIZE)
    const { heap, offHeap } = measure('memory', name, SIZE)
    const bytes = heap + offHeap - (OURS.includes(name) ? baseline.heap + baseline.offHeap : 0)
    return [name, figure(spawn), figure(removal), figure(bytes)]
  })
  rows.push(['bitECS alone', '', '', figure(baseline.heap + baseline.offHeap)])
  printTable(
    "Building, removing and holding crowd (our bytes without bitECS's)",
    ['Subject', 'Spawn and first update, ms', 'Removal, ms', 'Bytes per node'],
    rows,
  )
}

async function edits(): Promise<void> {
  const names = Object.keys((await import('./edits.js')).EDITS) as EditName[]
  const rows = names.map((name) => [name, ...measure('edit', name, [SIZE / 10, SIZE]).map(figure)])
  printTable('Edits: ms, by the number of entities', ['Edit', '10,000', '100,000'], rows)
}

function garbage(): void {
  const modes = [{}, { changeDetection: 'manual' }, { backend: 'js' }] as const
  const rows = modes.map((options, index) => [
    OURS[index],
    ...(['crowd', 'rig'] as const).map((scene) => String(measure('garbage', scene, options, 5000))),
  ])
  printTable('Bytes allocated by a steady frame of 5,000 moving nodes', ['Subject', 'crowd', 'rig'], rows)
}

function threads(): void {
  const rows = (['crowd', 'wide', 'shuffled'] as const).map((scene) => {
    const [one, two] = measure('threads', scene, LARGE_SIZE)
    return [scene, figure(one), figure(two), times(one / two)]
  })
  printTable('Threads: 1,000,000 nodes, all moving', ['Scene', 'One thread, ms', 'Two, ms', 'Gain'], rows)
}

function links(): void {
  const rows = ENGINE_NAMES.flatMap((engine) =>
    [SIZE / 10, SIZE].map((size) => {
      const plain = measure('frames', engine, 'crowd', size, ['all']).all!.update
      const { frame, idlePush } = measure('links', engine, size)
      return [engine, size.toLocaleString('en'), figure(plain), figure(frame), times(plain / frame), figure(idlePush)]
    }),
  )
  printTable(
    "Links: crowd with every object linked and moving, ms for the update, the push and the engine's walk",
    ['Engine', 'Objects', 'Engine alone', 'Linked', 'Gain', 'Idle push'],
    rows,
  )
}

function skins(): void {
  const { three, simd, js, palettes, together, spaced, random } = measure('skins', SIZE)
  const culled = (name: string, time: number): string[] => [name, figure(time), `${times(palettes / time)} cheaper`]
  printTable(
    'Skins: 2,000 skeletons of 50 joints',
    ['Work', 'ms', 'Ratio'],
    [
      ['three.js, hierarchy and palettes', figure(three), ''],
      ['simd, hierarchy and palettes', figure(simd), `${times(three / simd)} faster`],
      ['js, hierarchy and palettes', figure(js), `${times(three / js)} faster`],
      ['simd, palettes alone', figure(palettes), ''],
      culled('the same, one run of a tenth visible', together),
      culled('the same, every tenth skin visible', spaced),
      culled('the same, a random tenth visible', random),
    ],
  )
}

function characters(): void {
  const rows = MODELS.flatMap((file) =>
    [1, 2].map((blended) => {
      const [three, ...ours] = (['three.js', 'simd', 'js'] as const).map((name) =>
        measure('characters', name, file, blended, CHARACTERS),
      )
      return [
        basename(file) || 'Ours',
        String(blended),
        figure(three),
        ...ours.map((time) => `${figure(time)} (${times(three / time)})`),
      ]
    }),
  )
  printTable(
    '1,000 characters: ms for sampling, hierarchy and palettes',
    ['Model', 'Clips', 'three.js', 'simd', 'js'],
    rows,
  )
}

function glue(): void {
  const [three, ours] = (['three.js', 'simd'] as const).map((name) => measure('glue', name, SIZE / 10))
  const rows = Object.keys(ours).map((work) => [work, figure(three[work]), figure(ours[work])])
  printTable('Per-entity work on 10,000 bodies, ms', ['Work', 'three.js', 'simd'], rows)
}

const inChromium = (part: () => Promise<void>) => (): Promise<void> | void =>
  findChromium() ? part() : console.log('\nNo Chromium on PATH or in CHROMIUM_PATH, so a part is left out.')

async function size(): Promise<void> {
  const rows = Object.entries(await measureBundles()).map(([name, { own, withGlMatrix }]) => [
    name,
    figure(own / 1000),
    figure(withGlMatrix / 1000),
  ])
  printTable('Bundles: KB minified and gzipped, with the kernel', ['Imported', 'Ours', 'With gl-matrix'], rows)
}

const PARTS: Record<string, () => void | Promise<void>> = {
  ratios,
  motions,
  scenes,
  lifecycle,
  edits,
  garbage,
  threads,
  links,
  skins,
  characters,
  glue,
  frame: inChromium(() => printWholeFrames(MODELS, CHARACTERS)),
  deform: inChromium(() => printDeforming(CHARACTERS)),
  browser: inChromium(() => printBrowserUpdate(SIZE)),
  size,
}
const chosen = positionals.length > 0 ? positionals : Object.keys(PARTS)
const unknown = chosen.find((part) => !Object.hasOwn(PARTS, part))
if (unknown) throw new Error(`There is no part "${unknown}". Choose from: ${Object.keys(PARTS).join(', ')}.`)
console.log(`${cpus()[0].model}, ${cpus().length} cores, Node ${process.version}`)
for (const part of chosen) await PARTS[part]()
