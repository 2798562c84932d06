import { addComponent, getAllEntities, Prefab, removeEntity } from 'bitecs'
import { cloneHierarchy, removeHierarchy, transformSystem } from 'bitecs-transforms'
import { animationSystem, playClip } from 'bitecs-transforms/animation'
import {
  createCrowd,
  crowdSystem,
  disposeCrowd,
  findNode,
  raycastCrowd,
  setNodeVisible,
  spawnMember,
} from 'bitecs-transforms/crowd'
import { queryFrustum } from 'bitecs-transforms/culling'
import { mat4 } from 'gl-matrix'
import {
  AnimationMixer,
  Box3,
  BoxGeometry,
  DirectionalLight,
  Line,
  LineLoop,
  LineSegments,
  Mesh,
  Points,
  PerspectiveCamera,
  Raycaster,
  Scene,
  Vector3,
  VectorKeyframeTrack,
} from 'three'
import { clone } from 'three/addons/utils/SkeletonUtils.js'
import { createCharacter } from '../../../examples/models/character.js'
import { createKnight, createSword } from '../../support/crowd-models.js'
import { BACKENDS, createRandom, setUp } from '../../support/world.js'

function createScene(options = {}, model = createKnight()) {
  const scene = setUp({ capacity: 5000, ...options })
  const crowd = createCrowd(scene.world, model)
  const camera = new PerspectiveCamera()
  camera.position.z = 10
  const frame = () => crowdSystem(transformSystem(animationSystem(scene.world, 0)), camera)
  const drawn = () => (frame(), crowd.object.children[0].geometry.instanceCount)
  return { ...scene, model, crowd, frame, drawn, add: (values) => spawnMember(scene.world, crowd, values) }
}

function poseTwin({ scene, animations }, clip, time) {
  const twin = clone(scene)
  new AnimationMixer(twin).clipAction(animations[clip]).play().getMixer().update(time)
  return twin
}

describe.each(BACKENDS)('%o', (options) => {
  test.each([1, -1])('rays hit where they hit a three.js clone, with scale.x = %d', (sign) => {
    const { world, crowd, model, add, frame } = createScene(options)
    const member = add({ position: [500, 0, 0], scale: [sign, 2, 1] })
    playClip(world, member, crowd.clips[2], { time: 0.3 })
    frame()
    const twin = poseTwin(model, 2, 0.3)
    twin.position.x = 500
    twin.scale.set(sign, 2, 1)
    twin.updateMatrixWorld()
    const random = createRandom(1)
    const names = new Set()
    for (let ray = 0; ray < 150; ray++) {
      const raycaster = new Raycaster(
        new Vector3(random.between(499.4, 500.6), random.between(0, 5), 9),
        new Vector3(0, 0, -1),
      )
      const [[wanted], [hit]] = [raycaster.intersectObject(twin), raycastCrowd(world, crowd, raycaster)]
      expect(hit?.distance ?? 0).toBeCloseTo(wanted?.distance ?? 0, 2)
      if (!wanted?.object.name) continue
      expect(hit).toMatchObject({ member, node: findNode(world, member, wanted.object.name) })
      names.add(wanted.object.name)
    }
    expect([...names].sort()).toEqual(['Body', 'Hat', 'Pack', 'Shield'])
  })

  test('members that come, go, are cloned or are out of view change what is drawn', () => {
    const { world, add, drawn, Translation } = createScene(options)
    const [first, far] = [add(), add({ position: [100, 0, 0] })]
    const counts = [drawn()]
    const copy = cloneHierarchy(world, first).get(first)
    counts.push(drawn())
    Translation.x[far] = 0
    counts.push(drawn())
    removeHierarchy(world, first)
    addComponent(world, copy, Prefab)
    expect([...counts, drawn()]).toEqual([1, 2, 3, 1])
  })
})

test('bounds hold every vertex through a clip that leaves the rest pose far behind', () => {
  const model = createKnight()
  model.animations[1].tracks.push(
    new VectorKeyframeTrack('RightArm.position', [0, 0.5, 1], [0, 0, 0, -6, 0, 0, 0, 0, 0]),
    new VectorKeyframeTrack('Chest.scale', [0, 0.5, 1], [1, 1, 1, 3, 3, 3, 1, 1, 1]),
  )
  const { world, add, frame } = createScene({}, model)
  const member = add()
  frame()
  const { min } = new Box3().setFromObject(poseTwin(model, 1, 0.5), true)
  const seenUpTo = (x) => queryFrustum(world, mat4.ortho(mat4.create(), x - 100, x, -99, 99, -99, 99))
  expect(min.x).toBeLessThan(-15)
  expect([[...seenUpTo(min.x)], [...seenUpTo(2 * min.x)]]).toEqual([[member], []])
})

test('a hidden or removed part is not hit, and a hit names the bone', () => {
  const { world, crowd, add, frame, spawn } = createScene()
  const member = add()
  const fromAbove = () => (
    frame(),
    raycastCrowd(world, crowd, new Raycaster(new Vector3(0.01, 9, 0.02), new Vector3(0, -1, 0)))[0]?.joint
  )
  const [hat, head] = ['Hat', 'Head'].map((name) => findNode(world, member, name))
  expect(fromAbove()).toBe(hat)
  setNodeVisible(world, head, false)
  expect(fromAbove()).toBe(head)
  setNodeVisible(world, head, true)
  removeEntity(world, hat)
  spawn({ position: [0, 5, 0] })
  expect(fromAbove()).toBe(head)
  expect(() => findNode(world, member, 'Hat')).toThrow(/no node "Hat". Choose from: "Hips"/)
})

test('a member is uploaded for its shadow only if that can fall into view', () => {
  const { crowd, add, drawn } = createScene()
  const sun = Object.assign(new DirectionalLight(), { castShadow: true })
  sun.position.set(50, 5, 0)
  new Scene().add(sun, crowd.object)
  for (const x of [0, 20, -20]) add({ position: [x, 0, 0] })
  const [mesh] = crowd.object.children
  expect([drawn(), (mesh.onBeforeShadow(), mesh.geometry.instanceCount)]).toEqual([1, 2])
})

test('bad input leaves no entity behind, and neither does disposing', () => {
  const { world, crowd, add } = createScene()
  add()
  const count = getAllEntities(world).length
  expect(() => add({ position: [1] })).toThrow(/position/)
  expect(() => createCrowd(world, { scene: createCharacter().scene.getObjectByName('Body') })).toThrow(
    /mesh "Body" is not in the model/,
  )
  expect(getAllEntities(world).length).toBe(count)
  disposeCrowd(world, crowd)
  expect(getAllEntities(world)).toEqual([])
  expect(add).toThrow(/disposed/)
})

test('a crowd that outgrows its texture says how many members fit', () => {
  const model = createSword()
  model.scene.geometry.morphAttributes.position = Array(4000).fill(model.scene.geometry.attributes.position)
  const { add } = createScene({ capacity: 10_000, featureMemory: 2 ** 28 }, model)
  expect(() => {
    for (;;) add()
  }).toThrow(/A texture holds 4172 members/)
})

test.each(Object.entries({ Line, LineLoop, LineSegments, Points, Mesh }))('a %s is drawn as one', (_, Kind) => {
  const { crowd } = createScene({}, { scene: new Kind(new BoxGeometry()) })
  expect(crowd.object.children[0].constructor).toBe(Kind)
})
