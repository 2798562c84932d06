import { addEntity, createWorld, hasComponent, Not, Or, query, type EntityId } from 'bitecs'
import {
  getWorldPosition,
  registerTransforms,
  removeHierarchy,
  transformPoint,
  transformSystem,
} from 'bitecs-transforms'
import { addTransform2d, aimAt, getWorldAngle, type TransformValues2d } from 'bitecs-transforms/2d'
import { addInterpolation, interpolationSystem, runFixedStep } from 'bitecs-transforms/motion'
import { linkPixiByQuery, pushToPixiSystem } from 'bitecs-transforms/pixi'
import { createSnapshotDeserializer, createSnapshotSerializer } from 'bitecs/serialization'
import { vec2 } from 'gl-matrix'
import { Application } from 'pixi.js'
import { drawBullet, drawShip, drawTurret } from './art.js'

const [WIDTH, HEIGHT] = [960, 540]
const STEP = 1 / 30
const CAPACITY = 1000

const app = new Application()
await app.init({
  canvas: document.querySelector('canvas')!,
  width: WIDTH,
  height: HEIGHT,
  background: '#12304a',
  antialias: true,
})

const world = createWorld()
const transforms = registerTransforms(world, { capacity: CAPACITY })
const { Translation, NonUniformScale } = transforms
const Velocity = { x: new Float32Array(CAPACITY + 1), y: new Float32Array(CAPACITY + 1) }
const [Ship, Player, Turret, Bullet] = [{}, {}, {}, {}]
const SAVED = [...Object.values(transforms), Velocity, Ship, Player, Turret, Bullet]

// Pictures come and go with their entities, so nothing below mentions them: not even loading does.
const colorOf = (ship: EntityId): string => (hasComponent(world, ship, Player) ? 'deepskyblue' : 'tomato')
linkPixiByQuery(world, { query: [Ship], create: (ship) => app.stage.addChild(drawShip(colorOf(ship))) })
linkPixiByQuery(world, { query: [Turret], create: () => app.stage.addChild(drawTurret()) })
linkPixiByQuery(world, { query: [Bullet], create: () => app.stage.addChild(drawBullet()) })

function spawn(values: TransformValues2d, ...components: object[]): EntityId {
  const eid = addEntity(world, ...components)
  addTransform2d(world, eid, values)
  addInterpolation(world, eid)
  return eid
}

function launch(values: TransformValues2d, x: number, y: number, ...components: object[]): EntityId {
  const eid = spawn(values, Velocity, ...components)
  Velocity.x[eid] = x
  Velocity.y[eid] = y
  return eid
}

const pressed = new Set<string>()
const pointer = { x: WIDTH / 2, y: 0 }
let wantsToShoot = false
addEventListener('keydown', ({ code }) => pressed.add(code))
addEventListener('keyup', ({ code }) => pressed.delete(code))
addEventListener('blur', () => pressed.clear())
app.canvas.onpointermove = ({ clientX, clientY }): void =>
  app.renderer.events.mapPositionToPoint(pointer, clientX, clientY)
app.canvas.onpointerdown = (): void => void (wantsToShoot = true)

function move(): void {
  const [player] = query(world, [Player])
  Velocity.x[player] = 240 * (Number(pressed.has('KeyD')) - Number(pressed.has('KeyA')))
  for (const eid of query(world, [Velocity])) {
    Translation.x[eid] += Velocity.x[eid] * STEP
    Translation.y[eid] += Velocity.y[eid] * STEP
  }
  for (const ship of query(world, [Ship])) {
    Translation.x[ship] = Math.min(Math.max(Translation.x[ship], 0), WIDTH)
    if (Translation.x[ship] % WIDTH === 0 && ship !== player) Velocity.x[ship] *= -1
    // A flip takes the turrets to the other side, and they still aim true.
    if (Velocity.x[ship] !== 0) NonUniformScale.x[ship] = Math.sign(Velocity.x[ship])
  }
}

function aimAndShoot(): void {
  for (const turret of query(world, [Turret])) {
    aimAt(world, turret, pointer)
    if (!wantsToShoot) continue
    const angle = getWorldAngle(world, turret)
    const position = transformPoint(world, turret, [24, 0])
    launch({ position, angle }, 700 * Math.cos(angle), 700 * Math.sin(angle), Bullet)
  }
  wantsToShoot = false
}

function collide(): void {
  for (const bullet of [...query(world, [Bullet])]) {
    const place = getWorldPosition(world, bullet)
    const isHit = (ship: EntityId): boolean => vec2.distance(place, getWorldPosition(world, ship)) < 45
    const enemy = [...query(world, [Ship, Not(Player)])].find(isHit)
    if (enemy) removeHierarchy(world, enemy)
    if (enemy || vec2.distance(place, [WIDTH / 2, HEIGHT / 2]) > WIDTH) removeHierarchy(world, bullet)
  }
}

function step(): void {
  if (wantsToSave) save()
  move()
  aimAndShoot()
  collide()
}

const savedEntities = (): EntityId[] => [...query(world, [Or(Ship, Turret, Bullet)])]
let wantsToSave = false
/** Called within a step, where the components hold the true values rather than the ones that are shown. */
function save(): void {
  wantsToSave = false
  const snapshot = createSnapshotSerializer(world, SAVED, new ArrayBuffer(1_000_000))(savedEntities())
  localStorage.setItem('save-2d', JSON.stringify([...new Uint8Array(snapshot)]))
}
document.querySelector<HTMLElement>('#save')!.onclick = (): void => void (wantsToSave = true)
document.querySelector<HTMLElement>('#load')!.onclick = (): void => {
  const saved = localStorage.getItem('save-2d')
  if (!saved) return
  for (const eid of [...query(world, [Velocity])]) removeHierarchy(world, eid)
  const loaded = createSnapshotDeserializer(world, SAVED)(Uint8Array.from(JSON.parse(saved)).buffer)
  for (const eid of loaded.values()) addInterpolation(world, eid)
}

const player = launch({ position: [WIDTH / 2, HEIGHT - 50] }, 0, 0, Ship, Player)
for (const x of [-34, 30]) spawn({ parent: player, position: [x, -10] }, Turret)
for (let row = 1; row <= 3; row++) launch({ position: [240 * row, 90 * row] }, row % 2 ? 15 : -15, 0, Ship)

let owed = 0
app.ticker.add(({ deltaMS }) => {
  for (owed += deltaMS / 1000; owed >= STEP; owed -= STEP) runFixedStep(world, step)
  pushToPixiSystem(transformSystem(interpolationSystem(world, owed / STEP)))
  const [enemies, bullets] = [query(world, [Ship, Not(Player)]).length, query(world, [Bullet]).length]
  document.querySelector('output')!.textContent = `Enemies: ${enemies}. Bullets: ${bullets}.`
})
