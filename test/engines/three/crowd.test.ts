import { addComponent, getAllEntities, Prefab, removeComponent, removeEntity } from 'bitecs'
import { cloneHierarchy, releaseTransforms, removeHierarchy, transformSystem } from 'bitecs-transforms'
import { animationSystem, playClip } from 'bitecs-transforms/animation'
import {
  createCrowd,
  crowdSystem,
  disposeCrowd,
  findNode,
  raycastCrowd,
  setNodeTint,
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
  DoubleSide,
  Group,
  Line,
  LineLoop,
  LineSegments,
  Mesh,
  MeshBasicMaterial,
  PerspectiveCamera,
  PointLight,
  Points,
  Raycaster,
  Scene,
  ShaderMaterial,
  SkinnedMesh,
  SpotLight,
  Sprite,
  Vector3,
  VectorKeyframeTrack,
} from 'three'
import { LineSegmentsGeometry } from 'three/addons/lines/LineSegmentsGeometry.js'
import { clone } from 'three/addons/utils/SkeletonUtils.js'
import { createCharacter } from '../../../examples/models/character.js'
import { createKnight, createSword } from '../../support/crowd-models.js'
import { seededRandom } from '../../support/seeds.js'
import { BACKENDS, setUp } from '../../support/world.js'

function createScene(options = {}, model = createKnight(), crowdOptions = {}) {
  const scene = setUp({ capacity: 5000, ...options })
  const crowd = createCrowd(scene.world, model, crowdOptions)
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

const NODES = ['Body', 'Hat', 'Pack', 'Shield']

describe.each(
  BACKENDS.flatMap((options) => [
    [options, {}],
    [options, { nodes: NODES }],
  ]),
)('%o, %j', (options, crowdOptions) => {
  test.each([1, -1])('rays hit where they hit a three.js clone, with scale.x = %d', (sign) => {
    const { world, crowd, model, add, frame } = createScene(options, createKnight(), crowdOptions)
    const member = add({ position: [500, 0, 0], scale: [sign, 2, 1] })
    playClip(world, member, crowd.clips[2], { time: 0.3 })
    frame()
    const twin = poseTwin(model, 2, 0.3)
    twin.position.x = 500
    twin.scale.set(sign, 2, 1)
    twin.updateMatrixWorld()
    const random = seededRandom(1)
    const names = new Set()
    for (let ray = 0; ray < 150; ray++) {
      const raycaster = new Raycaster(
        new Vector3(random.between(499.4, 500.6), random.between(0, 5), 9),
        new Vector3(0, 0, -1),
      )
      const [[wanted], [hit]] = [raycaster.intersectObject(twin), raycastCrowd(world, crowd, raycaster)]
      // This far out, float32 cannot tell which side of an edge such a ray is on.
      const beside = (by) => new Raycaster(new Vector3(by, 0, 0).add(raycaster.ray.origin), raycaster.ray.direction)
      if (hit && !wanted && [1e-5, -1e-5].some((by) => beside(by).intersectObject(twin).length > 0)) continue
      expect(hit?.distance ?? 0).toBeCloseTo(wanted?.distance ?? 0, 2)
      if (!wanted?.object.name) continue
      expect(hit).toMatchObject({ member, node: findNode(world, member, wanted.object.name) })
      names.add(wanted.object.name)
    }
    expect([...names].sort()).toEqual(['Body', 'Hat', 'Pack', 'Shield'])
  })

  test('members that come, go, are cloned or are out of view change what is drawn', () => {
    const { world, add, drawn, Translation } = createScene(options, createKnight(), crowdOptions)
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
  const { add } = createScene({ capacity: 20_000, featureMemory: 2 ** 28 }, model)
  expect(() => {
    for (;;) add()
    // 2048 × 4096 texels, at 1000 for the weights, 5 for the rest of a record, and 3 for a pose.
  }).toThrow(/A texture holds 8322 members/)
})

test.each(Object.entries({ Line, LineLoop, LineSegments, Points, Mesh }))('a %s is drawn as one', (_, Kind) => {
  const { crowd } = createScene({}, { scene: new Kind(new BoxGeometry()) })
  expect(crowd.object.children[0].constructor).toBe(Kind)
})

function withMorphedColours() {
  const mesh = new Mesh(new BoxGeometry())
  mesh.geometry.morphAttributes.color = [mesh.geometry.attributes.position]
  return mesh
}

test.each([
  ['a sprite', new Sprite()],
  ['a light', new PointLight()],
  ['wide lines', new Mesh(new LineSegmentsGeometry())],
  ['morphed colours', withMorphedColours()],
  ['a detached skin', Object.assign(new SkinnedMesh(new BoxGeometry()), { bindMode: 'detached' })],
])('%s in a model gets a warning', (_, node) => {
  const { warnings } = createScene({}, { scene: new Group().add(Object.assign(node, { name: 'Glow' })) })
  expect(warnings).toMatchObject([{ code: 'not-drawn', message: expect.stringContaining('"Glow"') }])
})

test.each([
  ['a scene for a model', ({ world, model }) => createCrowd(world, model.scene), /Pass createCrowd \{ scene/],
  ['a camera', ({ world }) => crowdSystem(world, {}), /a three.js camera/],
  ['a raycaster', ({ world, crowd }) => raycastCrowd(world, crowd, {}), /a Raycaster/],
  ['a tint', ({ world, add }) => setNodeTint(world, add(), [1, NaN, 0]), /the tint must be 3 numbers/],
  ['a plain entity', ({ world, spawn }) => setNodeVisible(world, spawn(), false), /is in no crowd/],
  ['a dead entity', ({ world }) => findNode(world, 4000, 'Head'), /Entity 4000 does not exist/],
  ['a crowd with no prefab', ({ world, add }) => (removeHierarchy(world, 1), add()), /prefab, was removed/],
  [
    'a node that follows nothing',
    ({ world }) => createCrowd(world, { scene: Object.assign(new Group(), { matrixWorldAutoUpdate: false }) }),
    /Turn its matrixWorldAutoUpdate on/,
  ],
])('%s is refused, with the remedy', (_, call, message) => {
  expect(() => call(createScene())).toThrow(message)
})

test('rays give the nearest member first, with a normal, and heed layers and prefabs', () => {
  const { world, crowd, add, frame } = createScene({}, { scene: new Mesh(new BoxGeometry()) })
  const [far, near, prefab] = [-9, -3, 0].map((z) => add({ position: [0, 0, z], scale: [1, 1, -1] }))
  frame()
  addComponent(world, prefab, Prefab)
  const raycaster = new Raycaster(new Vector3(0.1, 0.2, 5), new Vector3(0, 0, -1))
  const cast = () =>
    raycastCrowd(world, crowd, raycaster).map(({ member, point, normal }) => [member, point.z, normal.z])
  expect(cast()).toEqual([
    [near, -2.5, 1],
    [far, -8.5, 1],
  ])
  removeComponent(world, prefab, Prefab)
  expect(cast()).toHaveLength(3)
  raycaster.layers.set(3)
  expect(cast()).toEqual([])
  for (const child of crowd.object.children) child.layers.set(3)
  expect(cast()).toHaveLength(3)
  crowd.object.children[1].material = new MeshBasicMaterial({ side: DoubleSide })
  expect(cast()).toHaveLength(6)
})

test.each([PointLight, SpotLight])('a %p is found anew each frame, or taken from a list', (Kind) => {
  const { world, crowd, add, frame } = createScene()
  const lamp = Object.assign(new Kind(), { castShadow: true })
  lamp.position.set(50, 5, 0)
  const scene = new Scene().add(crowd.object)
  for (const x of [0, 20, -20]) add({ position: [x, 0, 0] })
  const [mesh] = crowd.object.children
  const casters = () => (mesh.onBeforeShadow(), mesh.geometry.instanceCount)
  const counts = [() => {}, () => scene.add(lamp), () => (lamp.visible = false)].map(
    (edit) => (edit(), frame(), casters()),
  )
  const camera = new PerspectiveCamera()
  crowdSystem(world, camera.translateZ(10), [lamp])
  expect([...counts, casters()]).toEqual([1, 2, 1, 2])
})

test('members and crowds that come and go give their room back', () => {
  const { world, model, add, drawn } = createScene({ capacity: 500, featureMemory: 400_000, jointCapacity: 0 })
  for (let round = 0; round < 3000; round++) removeHierarchy(world, add())
  for (let round = 0; round < 30; round++) disposeCrowd(world, createCrowd(world, model))
  add()
  expect(drawn()).toBe(1)
})

test.each([disposeCrowd, releaseTransforms])('%p frees the copies, and takes them out of the scene', (free) => {
  const { world, crowd, model } = createScene()
  const scene = new Scene().add(crowd.object)
  const resourcesOf = (root) =>
    new Set(root.getObjectsByProperty('isMesh', true).flatMap(({ geometry, material }) => [geometry, material].flat()))
  const [copies, freed] = [resourcesOf(crowd.object), new Set()]
  for (const each of [...copies, ...resourcesOf(model.scene)]) each.addEventListener('dispose', () => freed.add(each))
  free(world, crowd)
  expect([scene.children, freed.size, [...copies].every((each) => freed.has(each))]).toEqual([[], copies.size, true])
})

test("each crowd has uniforms of its own, which follow the model's", () => {
  const uniforms = { team: { value: 0 }, tone: { value: new Vector3() } }
  const model = { scene: new Mesh(new BoxGeometry(), new ShaderMaterial({ uniforms })) }
  const copies = [1, 2].map(() => createScene({}, model).crowd.object.children[0].material.uniforms)
  const values = () => [uniforms, ...copies].map(({ team, tone }) => [team.value, tone.value.x])
  copies[0].team.value = 1
  copies[1].tone.value.x = 2
  expect(values().flat()).toEqual([0, 0, 1, 0, 0, 2])
  uniforms.team.value = 3
  uniforms.tone.value.x = 4
  expect(values().flat()).toEqual([3, 4, 3, 4, 3, 4])
})
