// Layers, one-shots, clips in step, events and root motion.
import { removeEntity } from 'bitecs'
import { addTransform, cloneHierarchy, getWorldPosition, setParent, transformSystem } from 'bitecs-transforms'
import {
  addAnimator,
  animationSystem,
  createClip,
  getClipEvents,
  getClipTime,
  getClipWeight,
  getEndedClips,
  setAnimatorSpeed,
  setClipTime,
  setRootMotion,
} from 'bitecs-transforms/animation'
import { addInterpolation, interpolationSystem, runFixedStep } from 'bitecs-transforms/motion'
import { aboutZ, controls, createBody, slide } from '../../support/character.js'
import { expectClose, MODES, RY90, setUp } from '../../support/world.js'

const repeat = (count, act) => Array.from({ length: count }, act)

describe.each(MODES)('%o', (options) => {
  test('playClip replaces its own layer, and a higher layer covers the values that it drives', () => {
    const { play, blend, stop, step, x, hips, arm } = createBody(options)
    blend(slide({ arm: 10 }), { layer: 1, weight: 0.25 })
    play(slide({ hips: 1, arm: 1 }))
    play(slide({ hips: 2, arm: 2 }))
    step(0.1)
    expect([x(hips), x(arm)]).toEqual([2, 4])
    stop(undefined, { layer: 0 })
    step(0.1)
    expect([x(hips), x(arm)]).toEqual([0, 2.5])
  })

  test('a mask keeps its precedence while the clips of another are cross-faded', () => {
    const { blend, stop, step, x, chest, arm } = createBody(options)
    const [first, second] = [slide({ chest: 1, arm: 1 }), slide({ chest: 3, arm: 3 })]
    blend(first, { mask: chest })
    blend(slide({ arm: 9 }), { mask: arm })
    blend(second, { mask: 'chest', fade: 1 })
    stop(first, { fade: 1 })
    expect(repeat(3, () => (step(0.5), [x(chest), x(arm)]))).toEqual([
      [2, 9],
      [3, 9],
      [3, 9],
    ])
  })

  test('the layer below does not show through a fade from one mask to another', () => {
    const { play, step, x, chest, arm } = createBody(options)
    play(slide({ chest: 100, arm: 100 }))
    play(slide({ chest: 2, arm: 2 }), { layer: 1, mask: chest })
    play(slide({ chest: 4, arm: 4 }), { layer: 1, mask: arm, fade: 1 })
    step(0.5)
    expect([x(chest), x(arm)]).toEqual([51, 3])
  })

  test.each([1, -1])('a one-shot fades out over its last seconds, ends once and is dropped (speed %d)', (speed) => {
    const { world, body, play, step, x, arm } = createBody(options)
    const attack = slide({ arm: 8 })
    play(slide({ arm: 4 }))
    play(attack, { layer: 1, loop: false, fadeOut: 0.5, speed, time: speed > 0 ? 0 : 1 })
    const seen = repeat(
      5,
      () => (step(0.25), [x(arm), getClipWeight(world, body, attack), getEndedClips(world).length]),
    )
    expect(seen).toEqual([
      [8, 1, 0],
      [8, 1, 0],
      [6, 0.5, 0],
      [4, 0, 1],
      [4, 0, 0],
    ])
    expect(getClipTime(world, body, attack)).toBeNull()
  })

  test('an additive clip adds its change by any weight, in the frame of the joint', () => {
    const { play, blend, step, axis, x, arm } = createBody(options)
    const track = { target: 'arm', component: 'Rotation', times: [0, 1] }
    play(createClip({ tracks: [{ ...track, values: [...RY90, ...RY90] }, ...slide({ arm: 1 }).tracks] }))
    const nod = createClip({
      tracks: [{ ...track, values: [...aboutZ(10), ...aboutZ(70)] }, ...slide({ arm: [5, 7] }).tracks],
    })
    blend(nod, { additive: true, weight: 3 })
    step(0.5)
    expectClose([x(arm), ...axis(arm, 0), ...axis(arm, 2)], [4, 0, 1, 0, 1, 0, 0], 1e-4)
  })

  describe('root motion', () => {
    const walk = (ends, duration = 1) =>
      createClip({ tracks: [{ target: 'hips', component: 'Translation', times: [0, duration], values: ends }] })
    const WALK = walk([1, 1, 0, 1, 3, 2])

    test.each([
      [1, 0.25],
      [1, 3.25],
      [-1, 0.25],
      [-1, 3.25],
    ])('moves the entity the way that it faces, at speed %d in steps of %d', (speed, seconds) => {
      const { world, body, play, step, position, hips } = createBody(options)
      addTransform(world, body, { rotation: RY90, scale: 3 })
      setRootMotion(world, body, 'hips')
      play(WALK, { speed })
      repeat(3.25 / seconds, () => step(seconds))
      const travelled = 3 * 2 * 3.25 * speed
      expectClose([...position(body), ...position(hips)], [travelled, 0, 0, travelled, speed > 0 ? 4.5 : 7.5, -3])
    })

    test('takes the up axis and the unit from the nodes above', () => {
      const { world, body, play, step, spawn, position, hips } = createBody(options)
      setParent(world, hips, spawn({ parent: body, rotation: [-Math.SQRT1_2, 0, 0, Math.SQRT1_2], scale: 0.01 }))
      setRootMotion(world, body, hips)
      play(walk([0, 0, 100, 0, -200, 140]))
      step(1.5)
      expectClose([...position(body), ...position(hips)], [0, 0, 3, 0, 1.2, 3])
    })

    test.each([1 / 64, 0.5, 2])('follows a fade between two speeds in steps of %d', (seconds) => {
      const { world, body, play, step, position } = createBody(options)
      setRootMotion(world, body, 'hips')
      play(WALK)
      play(walk([0, 0, 0, 0, 0, 3], 0.5), { fade: 1 })
      repeat(2 / seconds, () => step(seconds))
      expectClose(position(body), [0, 0, (2 + 6) / 2 + 6])
    })

    test.each([
      [1, 1 / 64],
      [1, 60],
      [10, 1 / 64],
      [10, 10],
      [-1, 1],
    ])('of a one-shot that fades out is the same at speed %d in steps of %d', (speed, seconds) => {
      const { world, body, play, step, position } = createBody(options)
      setRootMotion(world, body, 'hips')
      play(walk([0, 0, 0, 0, 0, 2], 0.5), { loop: false, fadeOut: 0.2, time: speed > 0 ? 0 : 0.5 })
      setAnimatorSpeed(world, body, speed)
      repeat(Math.ceil(1 / seconds), () => step(seconds))
      expectClose(position(body), [0, 0, 1.6 * Math.sign(speed)])
    })

    test('goes to a clone, takes a jump in time for no travel, and can be ended', () => {
      const { world, body, play, step, position, hips } = createBody(options)
      setRootMotion(world, body, hips)
      play(WALK)
      const clone = cloneHierarchy(world, body).get(body)
      setClipTime(world, clone, WALK, 0.75)
      setRootMotion(world, body, null)
      step(0.5)
      expect([position(clone)[2], position(body)[2], position(hips)[2]]).toEqual([1, 0, 1])
    })

    test('is interpolated when it runs in fixed steps', () => {
      const { world, body, play, hips } = createBody(options)
      for (const eid of [body, hips]) addInterpolation(world, eid)
      setRootMotion(world, body, hips)
      play(WALK)
      const shown = repeat(3, () => {
        runFixedStep(world, () => animationSystem(world, 0.5))
        return getWorldPosition(transformSystem(interpolationSystem(world, 0.5)), hips)[2]
      })
      expectClose(shown, [0.5, 1.5, 2.5])
    })

    test('tells the user when its node has gone', () => {
      const { world, body, play, step, hips, warnings } = createBody(options)
      setRootMotion(world, body, hips)
      play(WALK)
      removeEntity(world, hips)
      step(0.5)
      expect(warnings.map(({ code }) => code)).toEqual(['root-motion'])
    })
  })
})

test('a one-shot that is restarted with a fade ends once, and has its events once', () => {
  const { world, play, step } = createBody()
  const attack = slide({ arm: 1 }, 1, { events: [{ time: 0.95, name: 'hit' }] })
  play(attack, { loop: false })
  step(0.875)
  play(attack, { loop: false, fade: 0.25 })
  const counts = repeat(9, () => (step(0.125), getEndedClips(world).length + getClipEvents(world).length))
  expect(counts).toEqual([0, 0, 0, 0, 0, 0, 0, 2, 0])
})

test.each([
  ['blendClip', ({ blend }, clip) => blend(clip, { weight: 1, fade: 0.25 }), 1],
  ['playClip with restart: false', ({ play }, clip) => play(clip, { restart: false, fade: 0.25 }), 1],
  ['stopClip', ({ stop }, clip) => stop(clip, { fade: 0.25 }), 0],
])('%s on every frame finishes its fade in time, and the clip runs on', (_, call, wanted) => {
  const scene = createBody()
  const clip = slide({ arm: [0, 1] })
  if (wanted === 0) scene.play(clip)
  repeat(15, () => (call(scene, clip), scene.step(1 / 60)))
  expect(getClipWeight(scene.world, scene.body, clip)).toBe(wanted)
  expect(scene.x(scene.arm)).toBeCloseTo(wanted / 4)
})

test('restart: false brings back a clip that is fading out, from where it is', () => {
  const { world, body, play, step } = createBody()
  const [walk, idle] = [slide({ arm: 1 }, 4), slide({ arm: 2 })]
  play(walk)
  play(idle, { fade: 1 })
  step(0.5)
  play(walk, { restart: false, fade: 1, time: 0 })
  step(0.5)
  expect([getClipTime(world, body, walk), ...[walk, idle].map((clip) => getClipWeight(world, body, clip))]).toEqual([
    1, 0.75, 0.25,
  ])
})

test.each([
  [0.95, 0.1, 0.3],
  [0.1, 1, 0],
])('a one-shot that is reversed at %d goes on from its weight', (time, weight, later) => {
  const { world, body, play, step } = createBody()
  const clip = slide({ arm: 1 })
  play(clip, { loop: false, fadeOut: 0.5 })
  step(time)
  const weights = [-1e-6, -0.1].map((seconds) => (step(seconds), getClipWeight(world, body, clip)))
  expectClose(weights, [weight, later], 1e-4)
})

test('restart: false on every frame leaves an additive clip running, but makes its own clip a plain one', () => {
  const { world, body, play, blend, step, x, arm } = createBody()
  const [walk, breathe] = [slide({ arm: 5 }), slide({ arm: [0, 1] })]
  blend(walk, { additive: true })
  repeat(4, () => (play(walk, { restart: false }), blend(breathe, { additive: true }), step(0.125)))
  expect([getClipTime(world, body, breathe), x(arm)]).toEqual([0.5, 5.5])
})

test('a fade does not sag towards rest beside the clips of another mask', () => {
  const { play, blend, step, x, chest, arm } = createBody()
  const aim = slide({ chest: 1 })
  blend(aim, { mask: chest })
  blend(slide({ arm: 1 }), { mask: arm })
  play(slide({ chest: 1, arm: 1 }), { fade: 1 })
  step(0.25)
  blend(aim, { weight: 0, fade: 0.75 })
  step(0.25)
  expect([x(chest), x(arm)]).toEqual([1, 1])
})

test('a weight that rounding has left under 0 is 0', () => {
  const { world, body, blend } = createBody()
  const clip = slide({ arm: 1 })
  blend(clip, { weight: 1 - 0.9 - 0.1, fade: 1 - 0.9 - 0.1 })
  expect(getClipWeight(world, body, clip)).toBe(0)
})

test('options with no effect are named once', () => {
  const { play, warnings } = createBody()
  const clip = slide({ arm: 1 })
  repeat(2, () => play(clip, { fadeOut: 0.2, fadeIn: 1 }))
  expect(warnings.map(({ message }) => message)).toEqual([
    expect.stringContaining('playClip has no option "fadeIn"'),
    expect.stringContaining('loops, so fadeOut has no effect'),
  ])
})

describe('clips in step', () => {
  const [walk, run] = [slide({ arm: 0 }, 2), slide({ arm: 1 }, 1)]
  const phases = ({ world, body }) => [walk, run].map((clip) => getClipTime(world, body, clip) / clip.duration)

  test.each([1, -1])('go round in the weighted mean of their durations (speed %d)', (speed) => {
    const scene = createBody()
    setAnimatorSpeed(scene.world, scene.body, speed)
    scene.blend(walk, { sync: true, weight: 0.25, time: 1 })
    scene.blend(run, { sync: true, weight: 0.75 })
    scene.step(1.25 * 7.25)
    expectClose(phases(scene), Array(2).fill(0.5 + 0.25 * speed))
  })

  test.each([1 / 128, 1])('follow a fade in steps of %d', (seconds) => {
    const scene = createBody()
    scene.blend(walk, { sync: true })
    scene.blend(walk, { weight: 0, fade: 1 })
    scene.blend(run, { sync: true, fade: 1 })
    repeat(1 / seconds, () => scene.step(seconds))
    // The integral of 1 / (2 − t).
    expectClose(phases(scene), [Math.LN2, Math.LN2], 1e-4)
  })

  test('do not take the phase of one that has ended', () => {
    const { world, body, play, step } = createBody()
    play(walk, { sync: true, loop: false })
    step(5)
    play(run, { sync: true, loop: false })
    step(0.5)
    expect(getClipTime(world, body, run)).toBe(0.5)
  })

  test('are moved together, and ignore those of another layer', () => {
    const scene = createBody()
    scene.blend(slide({ arm: 0 }, 100), { sync: true, layer: 1 })
    for (const clip of [walk, run]) scene.blend(clip, { sync: true })
    setClipTime(scene.world, scene.body, run, 0.25)
    scene.step(0.75)
    expectClose(phases(scene), [0.75, 0.75])
  })
})

describe('events', () => {
  const withEvents = (events) =>
    slide({ arm: 0 }, 1, { events: Object.entries(events).map(([name, time]) => ({ name, time })) })
  const CLIP = withEvents({ z: 1, m: 0.5, a: 0 })

  describe.each([0.125, 0.5, 2.5])('in steps of %d', (seconds) => {
    test.each([
      [{}, 'amzamzam'],
      [{ speed: -1 }, 'azmazmazm'],
      [{ speed: 2, time: 0.75 }, 'zamzamzamzamzam'],
      [{ loop: false }, 'amz'],
      [{ loop: false, speed: -1, time: 1 }, 'zma'],
      [{ loop: false, fadeOut: 0.25 }, 'amz'],
      [{ speed: 0 }, 'a'],
      [{ time: 1 }, 'zamzamzam'],
      [{ time: 1, speed: -1 }, 'zmazmazm'],
    ])('a clip played with %o passes %s', (options, wanted) => {
      const { world, play, step } = createBody()
      play(CLIP, options)
      const names = repeat(2.5 / seconds, () => (step(seconds), getClipEvents(world).map(({ name }) => name)))
      expect(names.flat().join('')).toBe(wanted)
    })
  })

  test('those of several clips come in order of time, and stop where a clip has faded out', () => {
    const { world, body, play, step } = createBody()
    const [first, second] = [withEvents({ b: 0.25, d: 0.45, never: 0.9 }), withEvents({ a: 0.1, c: 0.4, e: 0.95 })]
    play(first)
    play(second, { fade: 0.5 })
    step(1)
    expect(getClipEvents(world)).toEqual(
      [...'abcde'].map((name, at) => ({ entity: body, clip: at % 2 ? first : second, name })),
    )
  })

  test("a clone reports its own, and not again the one at its source's start", () => {
    const { world, body, play, step } = createBody()
    play(CLIP)
    step(0)
    const clone = cloneHierarchy(world, body).get(body)
    step(0.5)
    expect(getClipEvents(world).map(({ entity, name }) => [entity, name])).toEqual([
      [body, 'm'],
      [clone, 'm'],
    ])
  })

  test('a step of years is cut short, and the user is told', () => {
    const { world, play, step, warnings } = createBody()
    play(CLIP)
    step(1e9)
    expect([getClipEvents(world).length < 30_000, warnings[0].code]).toEqual([true, 'lost-events'])
  })
})

describe('names', () => {
  const SPELLINGS = ['mixamorig:Hips', 'mixamorig1:Hips', 'mixamorig_Hips', 'mixamorigHips', 'Hips', 'Knight:Hips']
  function playOn(names, targets) {
    const scene = setUp()
    const eids = names.map(() => scene.spawn())
    addAnimator(scene.world, eids[0], new Map(names.map((name, at) => [name, eids[at]])))
    const { play, step } = controls(scene, eids[0])
    play(slide(targets))
    step(0)
    return [...eids.map((eid) => scene.Translation.x[eid]), ...scene.warnings.map(({ code }) => code)]
  }

  test.each(SPELLINGS)('a joint named %s is found under every other spelling', (name) => {
    expect(SPELLINGS.flatMap((target) => playOn([name], { [target]: 4 }))).toEqual(SPELLINGS.map(() => 4))
  })

  test('an exact name comes first, and two namespaces are not guessed between', () => {
    expect(playOn(['A:Hips'], { 'B:Hips': 1, 'A:Hips': 2 })).toEqual([2, 'no-target'])
    expect(playOn(['A:Hips', 'Hips'], { Hips: 1 })).toEqual([0, 1])
    expect(playOn(['Head', 'A:Head'], { 'B:Head': 1 })).toEqual([0, 1])
    expect(playOn(['A:Hips', 'B:Hips'], { Hips: 1 })).toEqual([0, 0, 'no-target'])
  })
})
