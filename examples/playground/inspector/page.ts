import type { EntityId } from 'bitecs'
import {
  explainTransform,
  getParent,
  releaseTransforms,
  setParent,
  transformSystem,
  validateTransforms,
} from 'bitecs-transforms'
import { readGltf, type GltfDocument } from 'bitecs-transforms/gltf'
import { Raycaster, Vector2 } from 'three'
import { card, element, section } from '../dom.js'
import { createLitScene, type Page, type Stage } from '../stage.js'
import { createComponentList, type ComponentList } from './component-list.js'
import { Gizmos, PIVOT_COLOURS } from './gizmos.js'
import { createModel, outlineOf, type Model } from './model.js'

const MAX_INDENT = 12

export function openInspector(stage: Stage): Page {
  const scene = createLitScene()
  const tree = element('div', { id: 'tree' })
  const rows = element('div')
  const parents = element('select', { ariaLabel: 'Parent entity' })
  const keepWorld = element('input', { type: 'checkbox', checked: true })
  const explanation = element('pre', { id: 'explanation' })
  const problems = element('pre', { id: 'problems' })
  const notice = element('p', { id: 'notice', role: 'alert' })
  const picker = element('input', { type: 'file', accept: '.gltf,.glb', hidden: true })
  const tell = (message: string): void => void (notice.textContent = message)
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

  function show(gltf?: GltfDocument): void {
    const next = createModel(tell, gltf)
    if (model) dispose()
    model = next
    gizmos = new Gizmos(model)
    scene.add(gizmos.group)
    stage.frameBall(
      gizmos.bounds.center.toArray().map((value, axis) => value - Number(axis === 1) * gizmos.bounds.radius * 0.25),
      gizmos.bounds.radius * 1.15,
    )
    select([...model.names.keys()][gltf ? 0 : 2])
  }

  async function open(file: File | undefined): Promise<void> {
    if (!file) return
    try {
      tell('')
      show((await readGltf(await file.arrayBuffer())).json)
    } catch (error) {
      tell(`Cannot read ${file.name}: ${(error as Error).message}`)
    }
  }

  parents.onchange = (): void => {
    try {
      tell('')
      setParent(model.world, selected, Number(parents.value) || null, { keepWorld: keepWorld.checked })
    } catch (error) {
      tell((error as Error).message)
    }
    select()
  }
  picker.onchange = (): void => void open(picker.files?.[0])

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
  const drop = (event: DragEvent): void => {
    event.preventDefault()
    void open(event.dataTransfer?.files[0])
  }
  canvas.addEventListener('pointerdown', ({ offsetX, offsetY }) => pressed.set(offsetX, offsetY), { signal })
  canvas.addEventListener('pointerup', pickAt, { signal })
  document.addEventListener('dragover', (event) => event.preventDefault(), { signal })
  document.addEventListener('drop', drop, { signal })
  show()

  const keys = Object.entries(PIVOT_COLOURS).map(([name, colour]) => {
    const key = element('span', { className: 'key' }, name)
    key.style.setProperty('--key', colour)
    return key
  })
  const row = (...children: (Node | string)[]): HTMLElement => element('div', { className: 'row' }, ...children)
  return {
    scene,
    overlay: [card('Hierarchy', tree), card('explainTransform', explanation)],
    panel: [
      section(
        'Scene',
        row(element('button', { onclick: () => picker.click() }, 'Open or drop a .gltf or .glb'), picker),
        element('p', { className: 'row' }, ...keys),
        notice,
      ),
      section('validateTransforms', problems),
      section('Parent', row(parents, element('label', {}, keepWorld, ' keepWorld'))),
      section('Components: drag a number', rows),
    ],
    frame(): void {},
    dispose(): void {
      listeners.abort()
      dispose()
    },
  }
}
