// The parts of the benchmark that run in Chromium.

import { basename } from 'node:path'
import { bestInChromium } from './passes.js'
import type { ArmyTimes } from './army.js'
import type { DeformCost } from './deform.js'
import type { MotionTimes } from './frames.js'
import type { FleetTimes } from './sprites/fleet.js'
import { figure, addTable, times } from './tables.js'
import type { FrameParts, FrameSetup } from './whole-frame.js'

export async function browserUpdate(size: number): Promise<void> {
  const updates = new Map<string, number>()
  for (const name of ['three.js', 'simd', 'js']) {
    const { all } = await bestInChromium<MotionTimes>('bench/frames.ts', 'measureFrames', [
      name,
      'crowd',
      size,
      ['all'],
    ])
    updates.set(name, all!.update)
  }
  const rows = [...updates].map(([name, time]) => [name, figure(time), times(updates.get('three.js')! / time)])
  addTable('crowd, all moving, in Chromium', ['Subject', 'ms per update', 'Against three.js'], rows)
}

export async function wholeFrames(files: string[], count: number): Promise<void> {
  const rows: string[][] = []
  for (const file of files) {
    for (const renderer of file ? (['WebGL'] as const) : (['WebGL', 'WebGPU'] as const)) {
      const run = (subject: FrameSetup['subject']): Promise<FrameParts[]> =>
        bestInChromium(
          'bench/whole-frame.ts',
          'measureWholeFrame',
          [{ subject, renderer, count, url: file && '/file' }],
          file,
        )
      const [[theirs], [full, empty]] = [await run('three.js'), await run('crowd')]
      const row = (name: string, { steps, total }: FrameParts, gain = ''): string[] => [
        `${basename(file) || 'Ours'}, ${renderer}`,
        name,
        ...[...steps, total].map(figure),
        gain,
      ]
      rows.push(
        row('three.js', theirs).fill('', 4, 5),
        row('crowd', full, times(theirs.total / full.total)),
        row('crowd, empty view', empty),
      )
    }
  }
  const head = ['Model', 'Subject', 'Animation', 'Transforms', 'crowdSystem', 'render', 'Frame', 'Gain']
  addTable('The whole frame of 1,000 characters in Chromium, ms', head, rows)
}

/** Each model needs one skinned mesh, as the peer takes no more, and a clip with "walk" in its name. */
export async function armies(files: string[], counts: number[]): Promise<void> {
  const names = { InstancedMesh2: 'InstancedMesh2', exact: 'Exact poses', shared: 'Shared beyond 10 m' }
  const rows: string[][] = []
  for (const file of files) {
    for (const count of counts) {
      let theirs: ArmyTimes | undefined
      for (const [subject, name] of Object.entries(names)) {
        const own = await bestInChromium<ArmyTimes>(
          'bench/army.ts',
          'measureArmy',
          [subject, count, file && '/file'],
          file,
        )
        theirs ??= own
        const frame = [figure(own.frame), times(theirs.frame / own.frame)]
        const spawn = [figure(own.spawn), times(theirs.spawn / own.spawn)]
        rows.push([
          basename(file) || 'Ours',
          String(count),
          name,
          String(own.inView),
          ...frame,
          ...spawn,
          figure(own.heapBytes),
        ])
      }
    }
  }
  const head = ['Model', 'Members', 'Subject', 'In view', 'Frame', 'Gain', 'Spawning', 'Gain', 'Bytes each']
  addTable('The whole frame of an army in Chromium, ms', head, rows)
}

const SPRITE_SUBJECTS = {
  PixiJS: [
    ['Sprites in Containers', 'containers', false],
    ['Linked sprites on the stage', 'flat', true],
    ['Linked Particles', 'particles', true],
    ['Sprites in sprites', 'nested', false],
    ['Linked sprites in sprites', 'nested', true],
  ],
  Phaser: [
    ['Images in Containers', 'containers', false],
    ['Linked images on the display list', 'flat', true],
  ],
} as const

export async function sprites(count: number): Promise<void> {
  for (const [engine, subjects] of Object.entries(SPRITE_SUBJECTS)) {
    const entry = `bench/sprites/${engine === 'PixiJS' ? 'pixi' : 'phaser'}.ts`
    const results: FleetTimes[] = []
    for (const [, layout, isLinked] of subjects) {
      results.push(await bestInChromium(entry, 'measureSprites', [layout, isLinked, count]))
    }
    const alone = Math.min(...results.filter((_, at) => !subjects[at][2]).map(({ moving }) => moving.total))
    const rows = results.map(({ moving: { steps, total }, idle }, at) => {
      const [name, , isLinked] = subjects[at]
      const row = [name, ...[...steps, total].map(figure), times(alone / total), figure(idle.total)]
      return isLinked ? [...row, figure(idle.steps[2])] : [...row.fill('', 2, 4), '']
    })
    addTable(
      `The whole frame of 20,000 turning sprites in ${engine}, ms, and the gain over its fastest way alone`,
      ['Subject', 'Writes', 'Update', 'Push', 'Render', 'Frame', 'Gain', 'Idle frame', 'Idle push'],
      rows,
    )
  }
}

export async function deforming(count: number): Promise<void> {
  const designs = {
    copy: 'A copy per instance, 36-byte vertices',
    'no copy': 'No copy, 36-byte vertices',
    deltas: '20-byte deltas, culled',
  }
  const rows: string[][] = []
  for (const [design, name] of Object.entries(designs)) {
    const costs = await bestInChromium<DeformCost[]>('bench/deform.ts', 'measureDeforming', [design, count])
    rows.push([
      name,
      ...costs.flatMap(({ bytesWritten, milliseconds }) => [figure(bytesWritten / 1e6), figure(milliseconds)]),
    ])
  }
  addTable(
    'Deforming 1,000 characters on a software GPU',
    ['Design', 'Full view, MB written', 'ms', 'Empty view, MB written', 'ms'],
    rows,
  )
}
