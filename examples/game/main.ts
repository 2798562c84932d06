import RAPIER from '@dimforge/rapier3d-compat'
import {
  addEntity,
  createWorld,
  hasComponent,
  Not,
  observe,
  onRemove,
  Or,
  query,
  removeEntity,
  type EntityId,
} from 'bitecs'
import {
  addTransform,
  getParent,
  getWorldPosition,
  getWorldRotation,
  lookAt,
  registerTransforms,
  removeHierarchy,
  transformDirection,
  transformPoint,
  transformSystem,
  type TransformValues,
} from 'bitecs-transforms'
import {
  animationSystem,
  blendClip,
  editClip,
  getClipEvents,
  playClip,
  setRootMotion,
} from 'bitecs-transforms/animation'
import { createCrowd, crowdSystem, findNode, raycastCrowd, setNodeTint, spawnMember } from 'bitecs-transforms/crowd'
import { setInheritance } from 'bitecs-transforms/inheritance'
import { addInterpolation, interpolationSystem, runFixedStep } from 'bitecs-transforms/motion'
import { linkInstancedMesh, linkThree, pushToThreeSystem } from 'bitecs-transforms/three'
import { createSnapshotDeserializer, createSnapshotSerializer } from 'bitecs/serialization'
import { vec3 } from 'gl-matrix'
import {
  InstancedMesh,
  MathUtils,
  MeshBasicMaterial,
  Quaternion,
  Raycaster,
  SphereGeometry,
  Vector2,
  Vector3,
} from 'three'
import { FIGHTER } from './fighter.js'
import { BAR, CRATE, createStage, SWORD } from './scenery.js'

const STEP = 1 / 30
const CAPACITY = 5000
const FULL_HEALTH = 3

await RAPIER.init()
const physics = new RAPIER.World({ x: 0, y: -9.81, z: 0 })
physics.timestep = STEP
physics.createCollider(RAPIER.ColliderDesc.cuboid(100, 1, 100).setTranslation(0, -1, 0))

const world = createWorld()
const { Translation, Rotation, NonUniformScale, LocalToWorld } = registerTransforms(world, { capacity: CAPACITY })
const Fighter = { health: new Float32Array(CAPACITY + 1) }
const Bullet = { stepsLeft: new Uint8Array(CAPACITY + 1) }
const [Player, Crate] = [{}, {}]
/** What a save holds. `equip` builds the rest from it. */
const SAVED = [Translation, Rotation, LocalToWorld, Fighter, Player, Crate]
const bodies = new Map<EntityId, RAPIER.RigidBody>()
const looks = new Map<EntityId, { member: EntityId; bar: EntityId }>()
let target: EntityId | null = null
/** 0 stands, 1 walks and 2 runs. `speed` is what the clips make of that, in metres a second. */
const pace = { effort: 0, speed: 0 }

const canvas = document.querySelector('canvas')!
const { scene, camera, render } = createStage(canvas)
const [people, swords, crates, bars] = [FIGHTER, SWORD, CRATE, BAR].map((model) => createCrowd(world, model))
const [idle, cheer, walk, run, swing] = people.clips
const strike = editClip(swing, { events: [{ time: 0.3, name: 'hit' }] })
const bullets = new InstancedMesh(new SphereGeometry(0.12), new MeshBasicMaterial({ color: 'gold' }), 200)
linkInstancedMesh(world, bullets, { query: [Bullet] })
scene.add(people.object, swords.object, crates.object, bars.object, bullets)

function spawn(values: TransformValues, ...components: object[]): EntityId {
  const eid = addEntity(world, ...components)
  addTransform(world, eid, values)
  return eid
}

function addBody(eid: EntityId, shape: RAPIER.ColliderDesc): RAPIER.RigidBody {
  const { x, y, z } = getWorldPosition(world, eid, new Vector3())
  const rotation = getWorldRotation(world, eid, new Quaternion())
  const body = physics.createRigidBody(RAPIER.RigidBodyDesc.dynamic().setTranslation(x, y, z).setRotation(rotation))
  physics.createCollider(shape, body)
  bodies.set(eid, body)
  addInterpolation(world, eid)
  return body
}

observe(world, onRemove(LocalToWorld), (eid: EntityId) => {
  if (bodies.has(eid)) physics.removeRigidBody(bodies.get(eid)!)
  bodies.delete(eid)
  looks.delete(eid)
  if (eid === target) target = null
})

/** Gives a crate or a fighter its body and its looks. */
function equip(eid: EntityId): void {
  if (hasComponent(world, eid, Crate)) {
    addBody(eid, RAPIER.ColliderDesc.cuboid(0.5, 0.5, 0.5))
    return void spawnMember(world, crates, { parent: eid })
  }
  addBody(eid, RAPIER.ColliderDesc.capsule(0.5, 0.4).setTranslation(0, 0.9, 0).setDensity(20)).lockRotations(true, true)
  const isPlayer = hasComponent(world, eid, Player)
  const member = spawnMember(world, people, { parent: eid })
  setNodeTint(world, member, isPlayer ? 'deepskyblue' : 'tomato')
  spawnMember(world, swords, { parent: findNode(world, member, 'RightHand') })
  const bar = spawnMember(world, bars, { parent: eid, position: [0, 2.1, 0], scale: [1, 1, 1] })
  setInheritance(world, bar, 'position')
  looks.set(eid, { member, bar })
  if (!isPlayer) return

  setRootMotion(world, member, 'Hips')
  const eye = spawn({ parent: eid, position: [0, 5, 8] })
  setInheritance(world, eye, 'position')
  lookAt(world, eye, vec3.add([], getWorldPosition(world, eid), [0, 1, -2]), undefined, { forward: '-z' })
  linkThree(world, eye, camera)
}

const pressed = new Set<string>()
const axis = (less: string, more: string): number => Number(pressed.has(more)) - Number(pressed.has(less))
const readHeading = (): Vector3 => new Vector3(axis('KeyA', 'KeyD'), 0, axis('KeyW', 'KeyS'))
let wantsToShoot = false
addEventListener('keydown', ({ code, repeat }) => {
  pressed.add(code)
  wantsToShoot ||= code === 'Space'
  if (code !== 'KeyF' || repeat) return
  // On a layer of its own, and from the chest up, so that the legs go on.
  const { member } = looks.get(query(world, [Player])[0])!
  playClip(world, member, strike, { layer: 1, mask: 'Chest', loop: false, fade: 0.1, fadeOut: 0.2 })
})
addEventListener('keyup', ({ code }) => pressed.delete(code))
addEventListener('blur', () => pressed.clear())
canvas.addEventListener('click', ({ offsetX, offsetY }) => {
  const raycaster = new Raycaster()
  raycaster.setFromCamera(
    new Vector2((2 * offsetX) / canvas.clientWidth - 1, 1 - (2 * offsetY) / canvas.clientHeight),
    camera,
  )
  const [hit] = raycastCrowd(world, people, raycaster)
  const picked = hit && getParent(world, hit.member)
  target = picked && !hasComponent(world, picked, Player) ? picked : null
})

function steer(player: EntityId): void {
  const [heading, here] = [readHeading(), getWorldPosition(world, player, new Vector3())]
  const aim =
    heading.length() === 0 && target ? getWorldPosition(world, target, new Vector3()).setY(here.y) : heading.add(here)
  lookAt(world, player, aim)
  const body = bodies.get(player)!
  body.setLinvel(transformDirection(world, player, [0, 0, pace.speed], new Vector3()).setY(body.linvel().y), true)
  body.setRotation(getWorldRotation(world, player, new Quaternion()), true)
  if (!wantsToShoot) return

  wantsToShoot = false
  const bullet = spawn({ position: transformPoint(world, player, [0, 1.2, 0.7]) }, Bullet)
  Bullet.stepsLeft[bullet] = 60
  const shot = addBody(bullet, RAPIER.ColliderDesc.ball(0.12).setDensity(50))
  shot.setGravityScale(0, true)
  shot.setLinvel(transformDirection(world, player, [0, 0, 12], new Vector3()), true)
}

/** Returns whether a guard was that near the point. */
function hurtNear(point: vec3): boolean {
  const isNear = (guard: EntityId): boolean => vec3.distance(point, transformPoint(world, guard, [0, 1.2, 0])) < 0.9
  const guard = [...query(world, [Fighter, Not(Player)])].find(isNear)
  if (guard && --Fighter.health[guard] === 0) removeHierarchy(world, guard)
  return guard !== undefined
}

function step(): void {
  if (wantsToSave) save()
  const [player] = query(world, [Player])
  steer(player)
  physics.step()
  for (const [eid, body] of bodies)
    addTransform(world, eid, { position: body.translation(), rotation: body.rotation() })

  for (const bullet of [...query(world, [Bullet])])
    if (hurtNear(getWorldPosition(world, bullet)) || --Bullet.stepsLeft[bullet] === 0) removeEntity(world, bullet)
}

function animate(player: EntityId, seconds: number): void {
  const { member } = looks.get(player)!
  const wanted = readHeading().length() === 0 ? 0 : pressed.has('ShiftLeft') ? 2 : 1
  pace.effort = MathUtils.damp(pace.effort, wanted, 8, seconds)
  for (const [effort, clip] of [idle, walk, run].entries())
    blendClip(world, member, clip, { weight: Math.max(1 - Math.abs(pace.effort - effort), 0), sync: clip !== idle })
  for (const guard of query(world, [Fighter, Not(Player)]))
    playClip(world, looks.get(guard)!.member, guard === target ? cheer : idle, { fade: 0.25, restart: false })
  animationSystem(world, seconds)

  // Root motion has moved the member. The body takes that over as its speed, so that it collides.
  if (seconds > 0) pace.speed = Translation.z[member] / seconds
  Translation.z[member] = 0
  for (const { name } of getClipEvents(world)) if (name === 'hit') hurtNear(transformPoint(world, player, [0, 1.2, 1]))
}

function report(player: EntityId): void {
  for (const [eid, { bar }] of looks) NonUniformScale.x[bar] = Fighter.health[eid] / FULL_HEALTH
  const place = `${Math.round(Translation.x[player])}, ${Math.round(Translation.z[player])}`
  const aim = target ? `, aiming at one with health ${Fighter.health[target]}` : ''
  document.querySelector('output')!.textContent =
    `At ${place}. ${looks.size - 1} guards${aim}. Speed ${Math.round(pace.speed)}.`
}

const savedEntities = (): EntityId[] => [...query(world, [Or(Fighter, Crate)])]
let wantsToSave = false
/** Called within a step, where the components hold the true values rather than the ones that are shown. */
function save(): void {
  wantsToSave = false
  const snapshot = createSnapshotSerializer(world, SAVED, new ArrayBuffer(100_000))(savedEntities())
  localStorage.setItem('save', JSON.stringify([...new Uint8Array(snapshot)]))
}
document.querySelector<HTMLElement>('#save')!.onpointerup = (): void => void (wantsToSave = true)
document.querySelector<HTMLElement>('#load')!.onpointerup = (): void => {
  const saved = localStorage.getItem('save')
  if (!saved) return
  for (const eid of savedEntities()) removeHierarchy(world, eid)
  createSnapshotDeserializer(world, SAVED)(Uint8Array.from(JSON.parse(saved)).buffer).forEach((eid) => equip(eid))
}

Fighter.health.fill(FULL_HEALTH)
equip(spawn({ rotation: [0, 1, 0, 0] }, Fighter, Player))
for (let x = -6; x <= 6; x += 3) equip(spawn({ position: [x, 0, -6] }, Fighter))
for (let y = 0; y < 3; y++) for (const x of [-4, 5]) equip(spawn({ position: [x + y / 5, 0.5 + y, -1] }, Crate))

let [last, owed] = [performance.now(), 0]
requestAnimationFrame(function frame(now) {
  const seconds = Math.min(Math.max(now - last, 0) / 1000, 0.25)
  last = now
  for (owed += seconds; owed >= STEP; owed -= STEP) runFixedStep(world, step)
  const [player] = query(world, [Player])
  animate(player, seconds)
  report(player)
  interpolationSystem(world, owed / STEP)
  pushToThreeSystem(transformSystem(world))
  crowdSystem(world, camera)
  render()
  requestAnimationFrame(frame)
})
