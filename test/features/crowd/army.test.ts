// Lean members against full ones, shared poses, levels of detail, and bounds.
import { getAllEntities, removeEntity } from 'bitecs'
import { cloneHierarchy, transformSystem } from 'bitecs-transforms'
import {
  animationSystem,
  blendClip,
  createClip,
  editClip,
  getClipEvents,
  getMorphWeights,
  playClip,
  removeAnimator,
  setAnimatorSpeed,
  setRootMotion,
  stopClip,
} from 'bitecs-transforms/animation'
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
import { setBounds } from 'bitecs-transforms/culling'
import { runFixedStep } from 'bitecs-transforms/motion'
import {
  AnimationClip,
  BoxGeometry,
  Matrix4,
  Mesh,
  NumberKeyframeTrack,
  PerspectiveCamera,
  Raycaster,
  Vector3,
} from 'three'
import { boundsOf } from '../../../src/features/culling/bounds.js'
import { crowdsOf } from '../../../src/features/crowd/registry.js'
import { stateOf } from '../../../src/world/state.js'
import { createKnight, createTower } from '../../support/crowd-models.js'
import { forSeeds } from '../../support/seeds.js'
import { expectClose, MODES, RY90, setUp } from '../../support/world.js'

const moveTo = (target, values, more) =>
  createClip({ tracks: [{ target, component: 'Translation', times: [0, 1], values }], ...more })

function createScene(crowdOptions, options = {}, model = createKnight()) {
  const scene = setUp({ capacity: 5000, featureMemory: 2 ** 22, ...options })
  const { world } = scene
  const crowd = createCrowd(world, model, crowdOptions)
  const camera = new PerspectiveCamera(120, 1, 0.1, 1e6)
  camera.position.z = 30
  const [state] = crowdsOf(world).crowds
  const frame = (seconds = 0) => crowdSystem(transformSystem(animationSystem(world, seconds)), camera)

  /** What the shaders would make of a record, by layout.ts: each slot's world matrix, the looks and the weights. */
  function read(index) {
    const { layout, records, table, model } = state
    const record = records.texels.floats.subarray(4 * (layout.recordsAt + index * layout.recordTexels))
    const pose = (record[13] ? table : records).texels.floats.subarray(4 * record[12])
    const matrixAt = (floats, at) => new Matrix4().set(...floats.subarray(at, at + 12), 0, 0, 0, 1)
    return [
      ...model.slots.flatMap((_, slot) => matrixAt(pose, 12 * slot).premultiply(matrixAt(record, 0)).elements),
      ...layout.parts.flatMap(({ lookAt, weightsAt, hasOwnWeights }, part) => [
        ...record.subarray(4 * lookAt, 4 * lookAt + 4),
        ...(hasOwnWeights ? record : pose).subarray(4 * weightsAt).subarray(0, model.parts[part].morphCount),
      ]),
    ]
  }
  const isShared = (index) =>
    state.records.texels.floats[4 * (state.layout.recordsAt + index * state.layout.recordTexels) + 13] === 1
  return { ...scene, crowd, state, camera, frame, read, isShared, add: (values) => spawnMember(world, crowd, values) }
}

describe.each(MODES)('%o', (options) => {
  test.each([[[]], [['RightHand', 'Hat']]])('with the sockets %j, a lean member does what a full one does', (nodes) => {
    forSeeds(2, (random) => {
      const scenes = [undefined, nodes].map((each) => createScene({ nodes: each }, options))
      const turn = (field) =>
        createClip({
          tracks: [{ target: 'Spine', component: 'RotationEulerZYX', field, times: [0, 1], values: [0, 0.6] }],
        })
      const events = [{ time: 0.5, name: 'step' }]
      const more = [
        moveTo('Hips', [0, 1, 0, 0.5, 1.1, 1], { events }),
        moveTo('', [0, 0, 0, 0, 0.2, 0]),
        turn(0),
        turn(1),
      ]
      const clips = [...scenes[0].crowd.clips.map((clip) => editClip(clip, { events })), ...more]
      let members = scenes.map(({ add }) => add({ position: [1, 2, 3], rotation: RY90, scale: [1, 2, 1] }))
      const choose = () => ({
        fade: random.pick([0, 0.3]),
        layer: random.pick([0, 1]),
        mask: random.pick([undefined, undefined, 'Chest']),
      })
      const calls = [
        () => [playClip, random.pick(clips), choose()],
        () => [
          blendClip,
          random.pick(clips),
          { ...choose(), weight: random.between(0, 1), additive: random.chance(0.3) },
        ],
        () => [blendClip, random.pick(more), {}],
        () => [stopClip, random.pick([undefined, ...clips]), { fade: random.pick([0, 0.2]) }],
        () => [setRootMotion, random.pick(['Hips', null])],
        () => [setAnimatorSpeed, random.pick([1, 1, -1, 0])],
        () => [setNodeTint, random.vector(0, 1)],
      ]
      for (let count = 0; count < 120; count++) {
        const [call, ...rest] = random.pick(calls)()
        scenes.forEach(({ world }, at) => call(world, members[at], ...rest))
        if (random.chance(0.1)) {
          members = scenes.map(({ world }, at) => {
            const clone = cloneHierarchy(world, members[at]).get(members[at])
            removeEntity(world, members[at])
            return clone
          })
        }
        const [full, lean] = scenes.map(({ world, frame, read, matrix }, at) => {
          runFixedStep(world, () => animationSystem(world, 0.13))
          const passed = getClipEvents(world).length
          frame()
          return [passed, ...read(0), ...nodes.flatMap((name) => matrix(findNode(world, members[at], name)))]
        })
        expectClose(lean, full, 2e-4)
      }
    })
  })

  test('out of view, sockets, events and root motion go on', () => {
    const { world, add, frame, position, state } = createScene({ nodes: ['Hips'] }, options)
    const member = add({ position: [0, 0, 100] })
    setRootMotion(world, member, 'Hips')
    playClip(world, member, moveTo('Hips', [0, 0, 0, 0, 4, 2], { events: [{ time: 0.1, name: 'go' }] }))
    frame(0.25)
    expect([state.records.counts[0].withCasters, getClipEvents(world).length]).toEqual([0, 1])
    expectClose(position(findNode(world, member, 'Hips')), [0, 1, 100.5])
    removeAnimator(world, member)
    frame()
    expectClose(position(findNode(world, member, 'Hips')), [0, 0.95, 100.5], 1e-3)
  })
})

test('a lean member takes one id and one for each socket, and disposing leaves nothing', () => {
  const { world, crowd, add, frame } = createScene({ nodes: ['Head', 'Head'], sharePosesBeyond: 0 })
  const before = getAllEntities(world).length
  const member = add()
  playClip(world, member, crowd.clips[0])
  frame()
  expect(getAllEntities(world).length - before).toBe(2)
  expect(() => findNode(world, member, 'Hips')).toThrow(/no node "Hips". Name it in createCrowd's option nodes/)
  disposeCrowd(world, crowd)
  expect([getAllEntities(world), stateOf(world).features.arena.ownedBytes]).toEqual([[], 0])
})

test("a socket's morph weights are the user's, except while a clip drives them, and its part can be hidden", () => {
  const { world, crowd, add, frame, read } = createScene({ nodes: ['Hat'] })
  const member = add()
  const hat = findNode(world, member, 'Hat')
  const weights = getMorphWeights(world, hat)
  playClip(world, member, crowd.clips[0])
  frame(0.25)
  expect([...weights]).toEqual([0.25, 0.75])
  stopClip(world, member)
  weights[0] = 0.375
  frame()
  expect([[...weights], read(0).includes(0.375)]).toEqual([[0.375, 0], true])
  const fromAbove = () =>
    raycastCrowd(world, crowd, new Raycaster(new Vector3(0.01, 9, 0.02), new Vector3(0, -1, 0)))[0].joint
  expect([fromAbove(), (setNodeVisible(world, hat, false), fromAbove())]).toEqual([hat, member])
})

test.each([
  [{ nodes: ['Tail'] }, /no node "Tail". Choose from: "Hips"/],
  [{ nodes: 'Head' }, /nodes must be a list of names/],
  [{ sharePosesBeyond: -1 }, /sharePosesBeyond must be a distance/],
  [['Head'], /options as an object/],
])('%j is refused', (options, message) => expect(() => createScene(options)).toThrow(message))

describe.each([undefined, []])('shared poses, with the nodes %j', (nodes) => {
  test('a far member shows the nearest sixtieth of a second, with its travel taken out', () => {
    const [far, near] = [
      [10, 0.304],
      [Infinity, 0.3],
    ].map(([sharePosesBeyond, time]) => {
      const { world, add, frame, read, isShared } = createScene({ nodes, sharePosesBeyond })
      const member = add()
      setRootMotion(world, member, 'Hips')
      playClip(world, member, moveTo('Hips', [0, 0, 0, 0, 4, 2]), { time })
      frame()
      return [isShared(0), read(0)]
    })
    expect([far[0], near[0]]).toEqual([true, false])
    expectClose(far[1], near[1])
  })

  test('a blend gives way to its heaviest clip with no jump', () => {
    const { world, crowd, add, frame, read, camera, isShared } = createScene({ nodes, sharePosesBeyond: 20 })
    const member = add()
    blendClip(world, member, crowd.clips[1], { weight: 0.4, time: 0.25 })
    blendClip(world, member, crowd.clips[2], { weight: 0.6, time: 0.25 })
    const poses = Array.from({ length: 71 }, (_, step) => ((camera.position.z = 19 + step / 10), frame(), read(0)))
    const apart = (a, b) => Math.max(...a.map((value, at) => Math.abs(value - b[at])))
    expect(isShared(0)).toBe(true)
    expect(Math.max(...poses.slice(1).map((pose, at) => apart(pose, poses[at])))).toBeLessThan(
      apart(poses[0], poses[70]) / 20,
    )
    playClip(world, member, crowd.clips[2], { time: 0.25 })
    camera.position.z = 10
    frame()
    expectClose(poses[70], read(0), 1e-4)
  })
})

test('from afar, the legs run on under a masked clip, and a joint that was moved by hand gives way', () => {
  const { world, crowd, state, add, frame, read, camera, Translation } = createScene({ sharePosesBeyond: 20 })
  const member = add()
  // The matrices alone: a node that is an entity keeps its own morph weights at any distance.
  const poseFrom = (distance) => (
    (camera.position.z = distance),
    frame(),
    read(0).slice(0, 16 * state.model.slots.length)
  )
  playClip(world, member, crowd.clips[1], { time: 0.25 })
  const walking = poseFrom(10)
  playClip(world, member, crowd.clips[2], { layer: 1, mask: 'Spine' })
  Translation.x[findNode(world, member, 'Head')] = 5
  expectClose(poseFrom(20.001), poseFrom(19.999), 1e-3)
  expectClose(poseFrom(100), walking, 1e-4)
})

test('a socket follows a call at once, and takes the parts under it along when it is removed', () => {
  const { world, crowd, add, frame, position } = createScene({ nodes: ['LeftHand'] })
  const member = add()
  const hand = findNode(world, member, 'LeftHand')
  const clip = moveTo('Hips', [0, 0, 0, 0, 0, 8])
  playClip(world, member, clip)
  blendClip(world, member, clip, { time: 0.5 })
  transformSystem(world)
  expect(position(hand)[2]).toBe(4)
  const showsShield = () => (frame(), crowd.object.children.some(({ name, visible }) => visible && name === 'Shield'))
  expect([showsShield(), (removeEntity(world, hand), showsShield())]).toEqual([true, false])
})

test('the table stays within 16 MiB, and clips that are no longer shown make way', () => {
  const { world, add, frame, isShared, state } = createScene({ nodes: [], sharePosesBeyond: 0 })
  const members = [add(), add()]
  for (const member of members) playClip(world, member, moveTo('Hips', [0, 0, 0, 0, 1, 0], { duration: 90 }))
  frame()
  expect([isShared(0), isShared(1)]).toEqual([true, false])
  stopClip(world, members[0])
  for (const count of [1, 2]) frame(count / 60)
  expect([isShared(1), state.table.texels.floats.byteLength <= 2 ** 24]).toEqual([true, true])
})

test('a lean crowd with too many poses in view says how many fit, and draws those', () => {
  const scene = new Mesh(new BoxGeometry())
  scene.geometry.morphAttributes.position = Array(4000).fill(scene.geometry.attributes.position)
  const { world, crowd, add, frame, warnings } = createScene({ nodes: [] }, { capacity: 9000 }, { scene })
  const clip = moveTo('', [0, 0, 0, 0, 1, 0])
  for (let count = 0; count < 8400; count++) playClip(world, add(), clip)
  transformSystem(frame())
  expect(warnings).toMatchObject([{ code: 'crowd-full', message: expect.stringContaining('can draw 8322 members') }])
  expect(crowd.object.children[0].geometry.instanceCount).toBe(8322)
})

test.each([undefined, []])(
  "with the nodes %j, a member's level is the one that three.js picks, hysteresis included",
  (nodes) => {
    const { crowd, add, frame, camera } = createScene({ nodes }, {}, createTower(0.1))
    const twin = createTower(0.1).scene.getObjectByName('Levels')
    add()
    const shownIn = (objects) =>
      objects
        .filter(
          ({ visible, name, geometry }) => visible && geometry.instanceCount !== 0 && !['Pole', 'Flag'].includes(name),
        )
        .map(({ name }) => name)
    forSeeds(60, (random) => {
      camera.zoom = random.pick([1, 1, 2])
      camera.position.z = camera.zoom * random.between(8, 12)
      frame()
      twin.update(camera)
      expect(shownIn(crowd.object.children)).toEqual(shownIn(twin.children))
    })
  },
)

describe.each([undefined, []])('bounds, with the nodes %j', (nodes) => {
  const radiusOf = (world, eid) => boundsOf(world).spheres[4 * eid + 3]

  test.each([{}, { additive: true, weight: 2 }])(
    'hold a clip from another file, played with %o, while it plays',
    (options) => {
      const { world, crowd, add, frame } = createScene({ nodes })
      const member = add({ position: [0, 0, 200] })
      const before = radiusOf(world, member)
      blendClip(world, member, moveTo('Hips', [0, 0, 0, 0, 0, -400 / (options.weight ?? 1)]), options)
      frame(0.5)
      const hits = raycastCrowd(world, crowd, new Raycaster(new Vector3(0.01, 9, 0.02), new Vector3(0, -1, 0)))
      expect([crowd.object.children[0].geometry.instanceCount, hits[0].member]).toEqual([1, member])
      stopClip(world, member)
      expect(radiusOf(world, member)).toBe(before)
      setBounds(world, member, [0, 0, 0], 7)
      playClip(world, member, crowd.clips[0])
      expect(radiusOf(world, member)).toBe(7)
    },
  )

  test("hold a rest weight beside a clip's, and any weights that the user sets", () => {
    const scene = new Mesh(new BoxGeometry(0, 0, 0))
    scene.geometry.morphAttributes.position = Array(3).fill(
      new BoxGeometry(0, 0, 0).translate(3, 0, 0).attributes.position,
    )
    Object.assign(scene, { name: 'Blob', morphTargetInfluences: [1, 0, 0] })
    const animations = [0, 1, 2].map(
      (target) => new AnimationClip('', 1, [new NumberKeyframeTrack(`.morphTargetInfluences[${target}]`, [0], [1])]),
    )
    const { world, add } = createScene({ nodes: nodes && ['Blob'] }, {}, { scene, animations })
    const member = add()
    const before = radiusOf(world, member)
    getMorphWeights(world, findNode(world, member, 'Blob'))
    expect([before, radiusOf(world, member)]).toEqual([6, 9])
  })

  test('are tight for one morph target a frame, and grow for a clip that shows them all at once', () => {
    const scene = new Mesh(new BoxGeometry(2, 2, 2))
    scene.geometry.morphAttributes.position = Array(10).fill(new BoxGeometry(3, 3, 3).attributes.position)
    const times = [...Array(10).keys()]
    const track = new NumberKeyframeTrack(
      '.morphTargetInfluences',
      times,
      times.flatMap((frame) => times.map((target) => Number(target === frame))),
    )
    const { world, add } = createScene({ nodes }, {}, { scene, animations: [new AnimationClip('', -1, [track])] })
    const member = add()
    expectClose([radiusOf(world, member)], [1.5 * Math.sqrt(3)])
    playClip(
      world,
      member,
      createClip({ tracks: [{ target: '', component: 'MorphWeights', times: [0], values: Array(10).fill(1) }] }),
    )
    expectClose([radiusOf(world, member)], [6 * Math.sqrt(3)])
  })
})
