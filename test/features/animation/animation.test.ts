import { addComponent, getAllEntities, hasComponent, Prefab, removeComponent, removeEntity } from 'bitecs'
import { cloneHierarchy, transformSystem } from 'bitecs-transforms'
import {
  addAnimator,
  animationSystem,
  blendClip,
  createClip,
  getClipTime,
  getMorphWeights,
  playClip,
  removeAnimator,
  setAnimatorSpeed,
  setClipTime,
  setRootMotion,
  stopClip,
} from 'bitecs-transforms/animation'
import { startTransformThreads } from 'bitecs-transforms/threads'
import { expectClose, MODES, RY90, RZ90, setUp } from '../../support/world.js'

const clipOf = (component, values, more = {}) =>
  createClip({ name: 'test', tracks: [{ target: 'hand', component, times: [0, 2], values, ...more }] })
const SLIDE = clipOf('Translation', [0, 0, 0, 8, 0, 0])

function createRig(options, values = {}, extras = {}) {
  const scene = setUp(options)
  const body = scene.spawn()
  const hand = scene.spawn({ parent: body, ...values }, extras)
  addAnimator(scene.world, body, new Map([['hand', hand]]))
  const step = (seconds) => transformSystem(animationSystem(scene.world, seconds))
  return { ...scene, body, hand, step, play: (clip, more) => playClip(scene.world, body, clip, more) }
}

describe.each(MODES)('%o', (options) => {
  test.each([
    ['a step', { interpolation: 'step' }, [1, 9], 1],
    ['a single key', { times: [1] }, [5], 5],
    ['a late start', { times: [1.5, 2] }, [3, 9], 3],
    // Hermite at a half: (p0 + p1) / 2 + length · (m0 − m1) / 8.
    ['a cubic spline', { interpolation: 'cubic' }, [0, 1, 6, 2, 9, 0], 6],
  ])('%s has its value at one second', (_, more, values, wanted) => {
    const { play, step, position, hand } = createRig(options)
    play(clipOf('Translation', values, { field: 1, ...more }))
    step(1)
    expectClose(position(hand), [0, wanted, 0])
  })

  test('a clip fades out although new fades keep starting', () => {
    const { world, body, hand, play, step, position } = createRig(options)
    const still = clipOf('Translation', [3, 0, 0, 3, 0, 0])
    play(SLIDE)
    for (let frame = 0; frame < 300; frame++) {
      play(still, { fade: 0.25 })
      step(1 / 60)
    }
    expect(getClipTime(world, body, SLIDE)).toBeNull()
    expectClose(position(hand), [3, 0, 0], 1e-3)
  })

  test('a target that lacks a pivot or a scale gets it', () => {
    const { world, body, step, position, axis, hand } = createRig(options, { rotation: RZ90 })
    blendClip(world, body, clipOf('RotationPivot', [0, 0, 0, 2, 0, 0]))
    blendClip(world, body, clipOf('Scale', [1, 5]))
    step(1)
    expectClose([...position(hand), ...axis(hand, 0)], [1, -1, 0, 0, 3, 0])
  })

  test('a quaternion track plays where Euler angles own the rotation, and they return to rest', () => {
    const { world, body, play, step, axis, hand } = createRig(options, {}, { RotationEulerZXY: [0, Math.PI / 2, 0] })
    play(clipOf('Rotation', [0, 0, 0, 1, ...RZ90]))
    step(1)
    expectClose(axis(hand, 0), [Math.SQRT1_2, Math.SQRT1_2, 0], 1e-4)
    stopClip(world, body)
    step(1)
    expectClose(axis(hand, 0), [0, 0, -1])
  })

  test('morph weights are sampled', () => {
    const { world, play, step, hand } = createRig(options)
    play(clipOf('MorphWeights', [0, 1, 1, 0]))
    step(0.5)
    expectClose(getMorphWeights(world, hand), [0.25, 0.75])
  })

  test('a write after animationSystem wins for that frame alone', () => {
    const { world, play, step, update, write, position, hand, Translation } = createRig(options)
    play(SLIDE)
    animationSystem(world, 0.5)
    write(Translation.x, hand, 100)
    update()
    expect(position(hand)[0]).toBe(100)
    step(0.5)
    expect(position(hand)[0]).toBe(4)
  })

  test.each(['paused', 'finished', 'stopped'])('a %s animator writes nothing', (how) => {
    const { world, body, play, step, write, position, hand, Translation } = createRig(options)
    play(SLIDE, { loop: how !== 'finished' })
    if (how === 'paused') setAnimatorSpeed(world, body, 0)
    if (how === 'stopped') stopClip(world, body)
    step(3)
    write(Translation.x, hand, 100)
    step(1)
    expect(position(hand)[0]).toBe(100)
  })

  test.each([false, true])('a clone plays on by itself (from a prefab: %s)', (isPrefab) => {
    const { world, body, hand, play, step, position, Translation } = createRig(options)
    play(SLIDE, { time: 0.5 })
    if (isPrefab) for (const eid of [hand, body]) addComponent(world, eid, Prefab)
    const clones = cloneHierarchy(world, body)
    setAnimatorSpeed(world, clones.get(body), 2)
    step(0.5)
    expect([position(clones.get(hand))[0], Translation.x[hand]]).toEqual([6, isPrefab ? 0 : 4])
  })

  test("a removed joint's recycled id is never written", () => {
    const { world, body, hand, play, step, spawn, position } = createRig(options)
    play(SLIDE)
    step(0.5)
    removeEntity(world, hand)
    expect(spawn({ position: [50, 0, 0] })).toBe(hand)
    step(0.5)
    removeAnimator(world, body)
    step(0.5)
    expect(position(hand)[0]).toBe(50)
  })
})

test('tracks with no target give one warning, and the rest plays', () => {
  const { play, step, position, hand, warnings } = createRig({})
  const tracks = ['hand', 'tail', 'wing'].map((target) => ({ ...SLIDE.tracks[0], target: { name: target } }))
  const clip = createClip({ name: 'fly', tracks })
  play(clip)
  play(clip)
  step(1)
  expect(position(hand)[0]).toBe(4)
  expect(warnings).toEqual([expect.objectContaining({ message: expect.stringMatching(/"fly".*"tail", "wing"/) })])
})

test('instances share their keys, and running out of room changes nothing', () => {
  const { world, body, hand, play, step, position } = createRig({ featureMemory: 200_000, jointCapacity: 0 })
  const long = (keys) => {
    const times = Array.from({ length: keys }, (_, key) => key)
    return clipOf('Translation', times, { times, field: 0 })
  }
  play(long(2000))
  for (let copy = 0; copy < 100; copy++) cloneHierarchy(world, body)
  expect(() => play(long(20_000))).toThrow(/featureMemory/)
  step(3)
  expect(position(hand)[0]).toBe(3)
})

test('threads give the same bits', async () => {
  const run = async (count) => {
    const { world, body, LocalToWorld } = createRig({ shared: true, capacity: 4000, featureMemory: 2 ** 21 })
    const threads = await startTransformThreads(world, { count })
    const turn = clipOf('Rotation', [...RY90, ...RZ90])
    for (let copy = 0; copy < 1500; copy++) {
      const eid = cloneHierarchy(world, body).get(body)
      blendClip(world, eid, SLIDE, { time: copy / 1000, weight: 0.5 })
      blendClip(world, eid, turn, { time: copy / 700, weight: 0.7 })
      if (copy % 3 === 0) blendClip(world, eid, turn, { time: copy / 300, layer: 1, additive: true })
      if (copy % 5 === 0) playClip(world, eid, SLIDE, { layer: 2, fade: 0.1, loop: false, fadeOut: 0.2, time: 1.7 })
    }
    for (let frame = 0; frame < 50; frame++) {
      animationSystem(world, 0.01)
      await threads.update()
    }
    await threads.stop()
    return LocalToWorld.elements.join()
  }
  expect((await run(3)) === (await run(1))).toBe(true)
})

test.each([
  [{ times: [2, 1] }, /out of order/],
  [{ times: [0, NaN] }, /NaN/],
  [{ values: [1, 2, 3, 4] }, /need 6 values/],
  [{ times: { length: 2 ** 40 } }, /must be a list/],
  [{ component: 'LocalToWorld' }, /not the name of a vector/],
  [{ interpolation: 'bezier' }, /interpolation/],
])('a track with %o is refused by name', (fault, message) => {
  const create = () => createClip({ name: 'run', tracks: [SLIDE.tracks[0], { ...SLIDE.tracks[0], ...fault }] })
  expect(create).toThrow(message)
  expect(create).toThrow(/Clip "run": in track 1 \("hand"\)/)
})

test.each([
  ['a time', (world) => playClip(world, 1, SLIDE, { time: NaN }), /Entity 1: time must be a finite number/],
  ['a speed', (world) => playClip(world, 1, SLIDE, { speed: '2' }), /speed must be a finite number/],
  ['a loop', (world) => playClip(world, 1, SLIDE, { loop: 1 }), /loop must be true or false/],
  ['a weight', (world) => blendClip(world, 1, SLIDE, { weight: -1 }), /weight must be a finite number, 0 or more/],
  ['a mask', (world) => blendClip(world, 1, SLIDE, { mask: 9 }), /Entity 9 does not exist/],
  ['a fade', (world) => stopClip(world, 1, SLIDE, { fade: -1 }), /fade must be/],
  ['a clip', (world) => playClip(world, 1, { tracks: [] }), /is no clip. Pass one from createClip/],
  ['a time to seek', (world) => setClipTime(world, 1, SLIDE), /time must be/],
  ['a clip that does not play', (world) => setClipTime(world, 1, clipOf('Scale', [1, 2]), 0), /does not play clip/],
  ["an animator's speed", (world) => setAnimatorSpeed(world, 1), /speed must be/],
  ["a frame's length", (world) => animationSystem(world), /the seconds since the last frame/],
  ['an entity with no animator', (world) => playClip(world, 2, SLIDE), /Entity 2 has no animator/],
  ['a dead player', (world) => playClip(world, 9, SLIDE), /Entity 9 does not exist/],
  ['a dead owner', (world) => addAnimator(world, 9, new Map()), /Entity 9 does not exist/],
  ['a dead node', (world) => addAnimator(world, 1, new Map([['hand', 9]])), /Entity 9 does not exist/],
  ['a list for a map', (world) => addAnimator(world, 1, [2]), /a Map from nodes to entities/],
  ["a dead entity's weights", (world) => getMorphWeights(world, 9), /Entity 9 does not exist/],
  ['a layer', (world) => playClip(world, 1, SLIDE, { layer: 0.5 }), /layer must be a whole number/],
  ['a fadeOut', (world) => playClip(world, 1, SLIDE, { fadeOut: -1 }), /fadeOut must be/],
  ['a restart', (world) => playClip(world, 1, SLIDE, { restart: 0 }), /restart must be true or false/],
  ['an additive', (world) => blendClip(world, 1, SLIDE, { additive: 1 }), /additive must be true or false/],
  ['a sync', (world) => blendClip(world, 1, SLIDE, { sync: 'legs' }), /sync must be true or false/],
  ['a number for options', (world) => playClip(world, 1, SLIDE, 0.3), /the options must be an object/],
  ["a mask's name", (world) => playClip(world, 1, SLIDE, { mask: 'tail' }), /has no node "tail"/],
  ['a node for root motion', (world) => setRootMotion(world, 1, 1), /cannot take root motion from entity 1/],
])('%s that is wrong is refused, and the clip plays on', (_, call, message) => {
  const { world, play, step, position, hand } = createRig({})
  play(SLIDE)
  expect(() => call(world)).toThrow(message)
  step(1)
  expect(position(hand)[0]).toBe(4)
})

describe.each(MODES)('%o', (options) => {
  test.each(['removeAnimator', 'another addAnimator'])('%s puts the pose back to rest', (how) => {
    const { world, body, play, step, position, hand } = createRig(options, { position: [7, 0, 0] })
    play(SLIDE)
    step(1)
    if (how === 'removeAnimator') removeAnimator(world, body)
    else addAnimator(world, body, new Map())
    step(0.5)
    expect(position(hand)[0]).toBe(7)
  })

  test('a track on one axis of scale keeps an even scale on the others', () => {
    const { play, step, axis, hand } = createRig(options, { scale: 3 })
    play(clipOf('NonUniformScale', [1, 9], { field: 0 }))
    step(1)
    expect([axis(hand, 0)[0], axis(hand, 1)[1]]).toEqual([5, 3])
  })

  test('Euler angles that a joint gains in mid-clip get its rotation', () => {
    const { world, play, step, axis, hand, RotationEulerYXZ } = createRig(options)
    play(clipOf('Rotation', [0, 0, 0, 1, ...RZ90]))
    step(0.5)
    addComponent(world, hand, RotationEulerYXZ)
    step(0.5)
    expectClose(axis(hand, 0), [Math.SQRT1_2, Math.SQRT1_2, 0], 1e-4)
  })

  test('an Euler track takes over from angles of another order, and blendClip adds its components at once', () => {
    const scene = createRig(options, {}, { RotationEulerXYZ: [0, 0, Math.PI / 2] })
    const { world, body, hand, step, axis } = scene
    blendClip(world, body, clipOf('RotationEulerZYX', [0, 0], { field: 0 }))
    expect([scene.RotationEulerXYZ, scene.RotationEulerZYX].map((each) => hasComponent(world, hand, each))).toEqual([
      false,
      true,
    ])
    step(1)
    expectClose(axis(hand, 0), [0, 1, 0])
  })

  test('a prefab that loses its tag starts to play', () => {
    const { world, body, hand, play, step, position } = createRig(options)
    addComponent(world, body, Prefab)
    play(SLIDE)
    step(1)
    removeComponent(world, body, Prefab)
    step(0.5)
    expect(position(hand)[0]).toBe(2)
  })

  test('many tracks with keys at their own times play, in little more room than those keys', () => {
    const { world, spawn, Translation } = setUp({ ...options, featureMemory: 6e6, jointCapacity: 0 })
    const entities = new Map(Array.from({ length: 128 }, (_, node) => [`node ${node}`, spawn()]))
    const tracks = [...entities.keys()].map((target, node) => {
      const times = Array.from({ length: 100 }, (_, key) => key + node / 128)
      return { target, component: 'Translation', field: 0, times, values: times.map((time) => time * node) }
    })
    addAnimator(world, 1, entities)
    playClip(world, 1, createClip({ tracks }))
    animationSystem(world, 50)
    expectClose(
      Translation.x.subarray(1, 129),
      tracks.map((_, node) => 50 * node),
    )
  })
})

test('names match as three.js rewrites them, and a track with no name drives the root', () => {
  const { world, spawn, Translation } = setUp()
  const [root, bone] = [spawn(), spawn()]
  addAnimator(world, root, new Map(Object.entries({ Armature: root, 'mixamorig:Left Arm': bone })))
  const tracks = ['', 'mixamorigLeft_Arm'].map((target) => ({ ...SLIDE.tracks[0], target }))
  playClip(world, root, createClip({ tracks }))
  animationSystem(world, 1)
  expect([Translation.x[root], Translation.x[bone]]).toEqual([4, 4])
})

test('clips that have stopped give their room back', () => {
  const { play, step, position, hand } = createRig({ featureMemory: 65_536, jointCapacity: 0 })
  for (let x = 0; x <= 3000; x++) {
    play(clipOf('Translation', [x, 0, 0, x + 2, 0, 0]))
    step(1)
  }
  expect(position(hand)[0]).toBe(3001)
})

test('a clone that finds no room for its animator leaves no entity behind', () => {
  const { world, body, play, step, position, hand } = createRig({ featureMemory: 1, jointCapacity: 0 })
  play(SLIDE)
  let count
  expect(() => {
    for (;;) {
      count = getAllEntities(world).length
      cloneHierarchy(world, body)
    }
  }).toThrow(/featureMemory/)
  step(1)
  expect([getAllEntities(world).length, position(hand)[0]]).toEqual([count, 4])
})

test('a loop that runs back to its start is at 0, though rounding takes it a little further', () => {
  const { world, body, hand, play, step, position } = createRig()
  play(SLIDE, { time: 0.3, speed: -1 })
  step(0.1 + 0.2)
  expect(getClipTime(world, body, SLIDE)).toBe(0)
  expectClose(position(hand), [0, 0, 0])
})
