// npm run bench [-- PART ... --model FILE ... --passes COUNT], with the parts listed at the end. Tables go to stdout.
import { cpus } from 'node:os'
import { basename } from 'node:path'
import { parseArgs } from 'node:util'
import { measureBundles } from '../scripts/bundle-sizes.js'
import { findChromium } from '../scripts/chromium.js'
import { armies, browserUpdate, deforming, sprites, wholeFrames } from './browser-parts.js'
import type { EditName } from './edits.js'
import type { MotionTimes } from './frames.js'
import { ENGINE_NAMES } from './links.js'
import { best, startPass } from './passes.js'
import type { Motion, SceneName } from './scenes.js'
import type { SubjectName } from './subjects/index.js'
import { figure, addTable, tables, times } from './tables.js'

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    model: { type: 'string', multiple: true },
    army: { type: 'string' },
    passes: { type: 'string', default: '3' },
  },
})
/** The empty name is our own character. */
const MODELS = ['', ...(values.model ?? [])]
const CHARACTERS = 1000
const ARMIES = [20_000, 100_000]
const SPRITES = 20_000
const SIZE = 100_000
const LARGE_SIZE = 1_000_000

const MOTIONS: Motion[] = ['all', '1%', 'idle', 'churn']
const OTHER_SCENES: SceneName[] = ['shuffled', 'rig', 'flat', 'wide', 'deep']
const OURS: SubjectName[] = ['simd', 'manual', 'js']
const PEERS: SubjectName[] = ['three.js', 'three.js, still', 'Babylon', 'PlayCanvas', 'gl-matrix loop']

function cell(results: MotionTimes, motion: Motion): string {
  return `${figure(results[motion]!.update)} (${figure(results[motion]!.withWrites)})`
}

const onCrowd = (name: SubjectName): MotionTimes => best('frames', name, 'crowd', SIZE, MOTIONS)

function ratios(): void {
  const three = onCrowd('three.js').all!.update
  const { all, churn } = onCrowd('simd')
  const onRig = (name: SubjectName): number => best('frames', name, 'rig', SIZE, ['all']).all!.update
  addTable(
    'The update alone: times faster',
    ['Comparison', 'Gain'],
    [
      ['crowd, against three.js', times(three / all!.update)],
      ['rig, as a multiple of our crowd', times(onRig('simd') / all!.update)],
      ["rig, against three.js's crowd", times(three / onRig('simd'))],
      ["rig on js, against three.js's crowd", times(three / onRig('js'))],
      ['churn, against all moving', times(all!.update / churn!.update)],
    ],
  )
}

function motions(): void {
  const rows = [...OURS, ...PEERS].map((name) => {
    const results = onCrowd(name)
    return [name, ...MOTIONS.map((motion) => cell(results, motion))]
  })
  rows.push(['copying 64 bytes a node', figure(best('copy', SIZE)), '', '', ''])
  addTable('crowd: ms per update (and with the writes)', ['Subject', ...MOTIONS], rows)
}

function scenes(): void {
  const rows = [...OURS, ...PEERS].map((name) => {
    // No peer has the rig's components.
    const cellOf = (scene: SceneName): string =>
      scene === 'rig' && !OURS.includes(name) ? '' : cell(best('frames', name, scene, SIZE, ['all']), 'all')
    return [name, ...OTHER_SCENES.map(cellOf)]
  })
  addTable('Other scenes, all moving: ms per update (and with the writes)', ['Subject', ...OTHER_SCENES], rows)
}

function lifecycle(): void {
  const names: SubjectName[] = [...OURS, 'three.js', 'PlayCanvas']
  const baseline = best('memory', 'bitECS alone', SIZE)
  const rows = names.map((name) => {
    const { spawn, removal } = best('lifecycle', name, SIZE)
    const { heap, offHeap } = best('memory', name, SIZE)
    const bytes = heap + offHeap - (OURS.includes(name) ? baseline.heap + baseline.offHeap : 0)
    return [name, figure(spawn), figure(removal), figure(bytes)]
  })
  rows.push(['bitECS alone', '', '', figure(baseline.heap + baseline.offHeap)])
  addTable(
    "Building, removing and holding crowd (our bytes without bitECS's)",
    ['Subject', 'Spawn and first update, ms', 'Removal, ms', 'Bytes per node'],
    rows,
  )
}

async function edits(): Promise<void> {
  const names = Object.keys((await import('./edits.js')).EDITS) as EditName[]
  const rows = names.map((name) => [name, ...best('edit', name, [SIZE / 10, SIZE]).map(figure)])
  addTable('Edits: ms, by the number of entities', ['Edit', '10,000', '100,000'], rows)
}

function garbage(): void {
  const modes = [{}, { changeDetection: 'manual' }, { backend: 'js' }] as const
  const rows = modes.map((options, index) => [
    OURS[index],
    ...(['crowd', 'rig'] as const).map((scene) => String(best('garbage', scene, options, 5000))),
  ])
  addTable('Bytes allocated by a steady frame of 5,000 moving nodes', ['Subject', 'crowd', 'rig'], rows)
}

function threads(): void {
  const rows = (['crowd', 'wide', 'shuffled'] as const).map((scene) => {
    const [one, two] = best('threads', scene, LARGE_SIZE)
    return [scene, figure(one), figure(two), times(one / two)]
  })
  addTable('Threads: 1,000,000 nodes, all moving', ['Scene', 'One thread, ms', 'Two, ms', 'Gain'], rows)
}

function links(): void {
  const rows = ENGINE_NAMES.flatMap((engine) =>
    [SIZE / 10, SIZE].map((size) => {
      const plain = best('frames', engine, 'crowd', size, size === SIZE ? MOTIONS : ['all']).all!.update
      const { frame, idlePush } = best('links', engine, size)
      return [engine, size.toLocaleString('en'), figure(plain), figure(frame), times(plain / frame), figure(idlePush)]
    }),
  )
  addTable(
    "Links: crowd with every object linked and moving, ms for the update, the push and the engine's walk",
    ['Engine', 'Objects', 'Engine alone', 'Linked', 'Gain', 'Idle push'],
    rows,
  )
}

function skins(): void {
  const { three, simd, js, palettes, together, spaced, random } = best('skins', SIZE)
  const culled = (name: string, time: number): string[] => [name, figure(time), `${times(palettes / time)} cheaper`]
  addTable(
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
    ([1, 2, 'layers'] as const).map((blend) => {
      const [three, ...ours] = (['three.js', 'simd', 'js'] as const).map((name) =>
        best('characters', name, file, blend, CHARACTERS),
      )
      return [
        basename(file) || 'Ours',
        String(blend),
        figure(three),
        ...ours.map((time) => `${figure(time)} (${times(three / time)})`),
      ]
    }),
  )
  addTable(
    '1,000 characters: ms for sampling, hierarchy and palettes',
    ['Model', 'Clips', 'three.js', 'simd', 'js'],
    rows,
  )
}

function glue(): void {
  const [three, ours] = (['three.js', 'simd'] as const).map((name) => best('glue', name, SIZE / 10))
  const rows = Object.keys(ours).map((work) => [
    work,
    figure(three[work]),
    figure(ours[work]),
    times(three[work] / ours[work]),
  ])
  addTable('Per-entity work on 10,000 bodies, ms', ['Work', 'three.js', 'simd', 'Gain'], rows)
}

const inChromium = (part: () => Promise<void>) => (): Promise<void> | void =>
  findChromium() ? part() : console.error('\nNo Chromium on PATH or in CHROMIUM_PATH, so a part is left out.')

async function size(): Promise<void> {
  const rows = Object.entries(await measureBundles()).map(([name, { own, withGlMatrix }]) => [
    name,
    figure(own / 1000),
    figure(withGlMatrix / 1000),
  ])
  addTable('Bundles: KB minified and gzipped, with the kernel', ['Imported', 'Ours', 'With gl-matrix'], rows)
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
  frame: inChromium(() => wholeFrames(MODELS, CHARACTERS)),
  army: inChromium(() => armies(values.army ? [values.army] : [''], ARMIES)),
  sprites: inChromium(() => sprites(SPRITES)),
  deform: inChromium(() => deforming(CHARACTERS)),
  browser: inChromium(() => browserUpdate(SIZE)),
  size,
}
const chosen = positionals.length > 0 ? positionals : Object.keys(PARTS)
const unknown = chosen.find((part) => !Object.hasOwn(PARTS, part))
if (unknown) throw new Error(`There is no part "${unknown}". Choose from: ${Object.keys(PARTS).join(', ')}.`)
if (!/^[1-9]\d*$/.test(values.passes)) throw new Error(`--passes must be 1 or more, not "${values.passes}".`)
console.log(`${cpus()[0].model}, ${cpus().length} cores, Node ${process.version}`)
for (let left = Number(values.passes); left > 0; left--) {
  startPass()
  tables.length = 0
  for (const part of chosen) await PARTS[part]()
}
console.log(tables.join('\n'))
