import { readFbx } from 'bitecs-transforms/fbx'
import { Box3, Vector3 } from 'three'
import { FBXLoader } from 'three/addons/loaders/FBXLoader.js'
import { createCharacter } from '../../models/character.js'
import type { Model } from '../../models/clones.js'
import { card, choice, element, section } from '../dom.js'
import { createFileOpener, createManager, isFbx, loadGltfInThree, readDroppedGltf } from '../files.js'
import { createLitScene, type Page, type Stage } from '../stage.js'
import { SIMULATIONS, type Simulation } from './simulations.js'

const SAMPLED_FRAMES = 31
const COUNTS = { '100': 100, '1,000': 1000, '2,500': 2500, '20,000, as an army': 20_000 }
/** Only an army takes more. */
const MOST_CLONES = 2500

function createWalker(): Model {
  const { scene, animations } = createCharacter()
  return { scene, animations: animations.filter(({ name }) => name === 'Walk') }
}

/** Our own readers go first, for their messages. */
async function loadModel(files: File[]): Promise<Model> {
  const bytes = await files[0].arrayBuffer()
  if (isFbx(files[0])) {
    await readFbx(bytes)
    const scene = new FBXLoader(createManager(files)).parse(bytes, '')
    return { scene, animations: scene.animations }
  }
  await readDroppedGltf(files)
  const { scene, animations } = await loadGltfInThree(files)
  if (!scene) throw new Error('it has no scene.')
  return { scene, animations }
}

export function openCrowd(stage: Stage): Page {
  const scene = createLitScene()
  const time = element('div', { id: 'time' })
  const caption = element('p', { id: 'caption' })
  const chart = element('div')
  const settings = { count: 100, updater: 'simd' }
  let model = createWalker()
  let lastSeconds = 0
  /** The median of each updater that has been tried on this crowd. */
  const results = new Map<string, number>()
  let running: { simulation: Simulation; samples: number[]; updater: string } | undefined
  let isStale = true
  const opener = createFileOpener(async (files) => {
    model = await loadModel(files)
    results.clear()
    isStale = true
  })

  async function rebuild(): Promise<void> {
    const { count } = settings
    const updater = count > MOST_CLONES ? 'army' : settings.updater
    isStale = false
    running?.simulation.dispose()
    running = undefined
    model.scene.updateMatrixWorld()
    const spacing = Math.max(...new Box3().setFromObject(model.scene, true).getSize(new Vector3())) || 1
    const side = Math.ceil(Math.sqrt(count))
    const places = Array.from({ length: count }, (_, index) =>
      new Vector3(index % side, 0, Math.floor(index / side))
        .subScalar((side - 1) / 2)
        .setY(0)
        .multiplyScalar(spacing),
    )
    if (results.size === 0) stage.frameBall([0, 0, 0], 0.5 * (count > MOST_CLONES ? 20 : side) * spacing)
    running = { simulation: await SIMULATIONS[updater](model, places), samples: [], updater }
    scene.add(running.simulation.object)
    caption.textContent = `${updater}: ${count.toLocaleString('en')} characters`
  }

  function record(updater: string, samples: number[]): void {
    results.set(updater, [...samples].sort((a, b) => a - b)[samples.length >> 1])
    const slowest = Math.max(...results.values())
    time.textContent = `${results.get(updater)!.toFixed(2)} ms`
    const rows = [...results].map(([name, milliseconds]) => {
      const bar = element('div')
      bar.style.width = `${(100 * milliseconds) / slowest}%`
      return element(
        'div',
        { className: 'result' },
        element('span', {}, name),
        bar,
        element('span', {}, `${milliseconds.toFixed(2)} ms`),
      )
    })
    chart.replaceChildren(...rows)
  }

  function setting<Key extends keyof typeof settings>(
    key: Key,
    options: Record<string, (typeof settings)[Key]>,
  ): HTMLElement {
    return choice(options, settings[key], (value) => {
      settings[key] = value
      if (key !== 'updater') results.clear()
      isStale = true
    })
  }

  return {
    dispose: () => (running?.simulation.dispose(), opener.dispose()),
    overlay: [
      card('Frame time', time, caption),
      card(
        'What is timed',
        `The main thread's whole frame: clips, hierarchy, skins, culling, upload and draw calls, as the median of the last ${SAMPLED_FRAMES} frames. A slow GPU can hold the draw calls up.`,
      ),
    ],
    panel: [
      section('Model', ...opener.elements),
      section(
        'Updated by',
        setting('updater', Object.fromEntries(Object.keys(SIMULATIONS).map((name) => [name, name]))),
      ),
      section('Characters', setting('count', COUNTS)),
      section('Compared', chart),
    ],
    async frame(seconds): Promise<void> {
      if (isStale) {
        await rebuild().catch((error: Error) => {
          time.textContent = ''
          caption.textContent = error.message
        })
      }
      if (!running) return
      const { simulation, samples, updater } = running
      const start = performance.now()
      await simulation.update(seconds - lastSeconds, stage.camera)
      stage.render(scene)
      lastSeconds = seconds
      if (samples.push(performance.now() - start) > SAMPLED_FRAMES) samples.shift()
      record(updater, samples)
    },
  }
}
