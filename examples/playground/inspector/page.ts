import type { EntityId } from 'bitecs'
import {
  explainTransform,
  getParent,
  releaseTransforms,
  setParent,
  transformSystem,
  validateTransforms,
} from 'bitecs-transforms'
import { animationSystem, playClip, stopClip } from 'bitecs-transforms/animation'
import { Raycaster, Vector2 } from 'three'
import { card, element, section } from '../dom.js'
import { createFileOpener } from '../files.js'
import { createLitScene, type Page, type Stage } from '../stage.js'
import { createComponentList, type ComponentList } from './component-list.js'
import { Gizmos, PIVOT_COLOURS } from './gizmos.js'
import { createModel, outlineOf, shareMorphWeights, type Model } from './model.js'
import { openSource, type Source } from './sources.js'

const MAX_INDENT = 12

export function openInspector(stage: Stage): Page {
  const scene = createLitScene()
  const tree = element('div', { id: 'tree' })
  const rows = element('div')
  const parents = element('select', { ariaLabel: 'Parent entity' })
  const keepWorld = element('input', { type: 'checkbox', checked: true })
  const explanation = element('pre', { id: 'explanation' })
  const problems = element('pre', { id: 'problems' })
  const clips = element('select', { ariaLabel: 'Clip' })
  const opener = createFileOpener(async (files) => show(await openSource(files, tell)))
  const { tell } = opener

  let lastSeconds = 0
  let model: Model
  let gizmos: Gizmos
  let list: ComponentList
  let selected: EntityId

  function refresh(): void {
    transformSystem(model.world)
    gizmos.update(selected)
    list.refresh()
    explanation.textContent = explainTransform(model.world, selected).text
    problems.textContent = validateTransforms(model.world)
      .map(({ message }) => message)
      .join('\n')
  }

  function select(eid = selected): void {
    const { world, names } = model
    selected = eid
    transformSystem(world)
    const buttons = [...outlineOf(model)].map(([each, depth]) => {
      const button = element(
        'button',
        { ariaPressed: String(each === eid), onclick: () => select(each) },
        names.get(each)!,
      )
      button.style.marginLeft = `${Math.min(depth, MAX_INDENT) * 12}px`
      return button
    })
    tree.replaceChildren(...buttons)
    parents.replaceChildren(
      new Option('None', '0'),
      ...[...names].map(([each, name]) => new Option(name, String(each))),
    )
    parents.value = String(getParent(world, eid) ?? 0)
    list = createComponentList(model, eid, refresh, () => select())
    rows.replaceChildren(...list.rows)
    refresh()
  }

  function dispose(): void {
    gizmos.dispose()
    releaseTransforms(model.world)
  }

  function playChosenClip(): void {
    const clip = model.clips[clips.selectedIndex - 1]
    if (clip) playClip(model.world, model.root, clip)
    else stopClip(model.world, model.root)
    shareMorphWeights(model)
    select()
  }

  function show(source?: Source): void {
    const next = createModel(tell, source)
    if (model) dispose()
    model = next
    gizmos = new Gizmos(model)
    scene.add(gizmos.group)
    stage.frameBall(gizmos.bounds.center.toArray(), gizmos.bounds.radius * 1.1)
    selected = [...model.names.keys()][source ? 0 : 2]
    clips.replaceChildren(new Option('At rest'), ...model.clips.map(({ name }) => new Option(name)))
    clips.selectedIndex = 1 + model.clips.findIndex(({ duration }) => duration > 0)
    clips.hidden = model.clips.length === 0
    playChosenClip()
  }

  clips.onchange = playChosenClip
  parents.onchange = (): void => {
    try {
      tell('')
      setParent(model.world, selected, Number(parents.value) || null, { keepWorld: keepWorld.checked })
    } catch (error) {
      tell((error as Error).message)
    }
    select()
  }

  const listeners = new AbortController()
  const { signal } = listeners
  const { canvas } = stage
  const pressed = new Vector2()
  const pickAt = ({ offsetX, offsetY }: PointerEvent): void => {
    // A drag orbits the camera.
    if (Math.hypot(offsetX - pressed.x, offsetY - pressed.y) > 4) return
    const ray = new Raycaster()
    ray.setFromCamera(
      new Vector2((offsetX / canvas.clientWidth) * 2 - 1, 1 - (offsetY / canvas.clientHeight) * 2),
      stage.camera,
    )
    select(gizmos.pick(ray))
  }
  canvas.addEventListener('pointerdown', ({ offsetX, offsetY }) => pressed.set(offsetX, offsetY), { signal })
  canvas.addEventListener('pointerup', pickAt, { signal })

  show()

  const keys = Object.entries(PIVOT_COLOURS).map(([name, colour]) => {
    const key = element('span', { className: 'key' }, name)
    key.style.setProperty('--key', colour)
    return key
  })
  const row = (...children: (Node | string)[]): HTMLElement => element('div', { className: 'row' }, ...children)
  return {
    overlay: [card('Hierarchy', tree), card('explainTransform', explanation)],
    panel: [
      section('Scene', row(clips, ...opener.elements), element('p', { className: 'row' }, ...keys)),
      section('validateTransforms', problems),
      section('Parent', row(parents, element('label', {}, keepWorld, ' keepWorld'))),
      section('Components: drag a number', rows),
    ],
    frame(seconds): void {
      if (clips.selectedIndex > 0) {
        transformSystem(animationSystem(model.world, seconds - lastSeconds))
        gizmos.update(selected)
        list.refresh()
      }
      lastSeconds = seconds
      stage.render(scene)
    },
    dispose(): void {
      listeners.abort()
      opener.dispose()
      dispose()
    },
  }
}
