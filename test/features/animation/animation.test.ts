import { addComponent, Prefab, removeEntity } from 'bitecs'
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
    const { world, body, LocalToWorld } = createRig({ shared: true, capacity: 4000 })
    const threads = await startTransformThreads(world, { count })
    const turn = clipOf('Rotation', [...RY90, ...RZ90])
    for (let copy = 0; copy < 1500; copy++) {
      const eid = cloneHierarchy(world, body).get(body)
      blendClip(world, eid, SLIDE, { time: copy / 1000, weight: 0.5 })
      blendClip(world, eid, turn, { time: copy / 700, weight: 0.7 })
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
