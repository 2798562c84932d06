// One rotation a joint, and the rest pose, whichever components the rig and the clips use.
import { addComponent, addEntity, hasComponent, set } from 'bitecs'
import { addAnimator, createClip, readThreeClips } from 'bitecs-transforms/animation'
import { readFbx } from 'bitecs-transforms/fbx'
import { convertGltf } from 'bitecs-transforms/gltf'
import { convertFbx } from 'bitecs-transforms/maya'
import { convertThree } from 'bitecs-transforms/three'
import { AnimationClip, AnimationMixer, Group, NumberKeyframeTrack } from 'three'
import { aboutZ, controls, createBody, radians, slide } from '../../support/character.js'
import { describeChain, toAscii } from '../../support/fbx-file.js'
import { expectClose, MODES, setUp } from '../../support/world.js'

const z = (degrees) => [0, 0, degrees]
/** A file with one node, and a take of two seconds between two angles. */
const fbxOf = (node, from, to = from) =>
  readFbx(Buffer.from(toAscii(describeChain([{ name: 'arm', ...node, keys: { rotation: [z(from), z(to)] } }]))))
const takeOf = async (...args) => (await fbxOf(...args)).clips[0]
const hold = (component, values, more) =>
  createClip({ duration: 1, tracks: [{ target: 'arm', component, times: [0], values, ...more }] })

const FBX_RIGS = [
  ['no fixed rotation', {}, 0],
  ['a pre-rotation', { preRotation: z(10) }, 10],
  ['a post-rotation', { postRotation: z(4) }, -4],
  ['both', { preRotation: z(10), postRotation: z(4) }, 6],
]

describe.each(MODES)('%o', (options) => {
  function animate(convert) {
    const scene = setUp(options)
    const entities = convert(scene.world)
    const [arm] = entities.values()
    addAnimator(scene.world, arm, entities)
    return { ...controls(scene, arm), arm }
  }
  const fbxRig = (node) => animate((world) => convertFbx(world, { name: 'arm', ...node }))
  const gltfRig = (node, more) => animate((world) => convertGltf(world, { nodes: [{ name: 'arm', ...node }] }, more))

  describe.each(FBX_RIGS)('an FBX node with %s', (_, node, offset) => {
    test.each([
      [160, -150, -175],
      [355, -3, -4],
    ])('fades from %d° to %d° the short way', async (from, to, middle) => {
      const { play, step, angle, arm } = fbxRig(node)
      play(await takeOf(node, from))
      step(0.5)
      play(await takeOf(node, to), { fade: 1 })
      step(0.5)
      expect(Math.cos(radians(angle(arm) - offset - middle))).toBeCloseTo(1, 7)
    })

    test('fades evenly from a quaternion clip to a take, and then goes back to rest', async () => {
      const { play, stop, step, angle, arm } = fbxRig({ ...node, rotation: z(45) })
      play(hold('Rotation', aboutZ(40)))
      step(0.1)
      play(await takeOf(node, 80 - offset), { fade: 1 })
      const angles = [0, 0.25, 0.25, 0.25, 0.25].map((seconds) => (step(seconds), angle(arm)))
      play(hold('Rotation', aboutZ(20)))
      step(0.1)
      stop()
      step(0.1)
      expectClose([...angles, angle(arm)], [40, 50, 60, 70, 80, 45 + offset], 1e-4)
    })

    test('gives its take the same pose on every other rig', async () => {
      const take = await takeOf(node, 30)
      const rigs = [
        gltfRig({ rotation: aboutZ(55) }),
        ...FBX_RIGS.map(([, other]) => fbxRig({ ...other, rotation: z(45) })),
      ]
      const angles = rigs.map(({ play, step, angle, arm }) => (play(take), step(1), angle(arm)))
      expectClose(angles, Array(5).fill(30 + offset), 1e-4)
      expect(hasComponent(rigs[0].world, rigs[0].arm, rigs[0].RotationEulerXYZ)).toBe(false)
      expect(rigs.flatMap(({ warnings }) => warnings.filter(({ code }) => code !== 'baked'))).toEqual([])
    })
  })

  test.each([false, true])(
    'an Euler clip writes its angles with their whole turns (beside another: %s)',
    async (isBeside) => {
      const node = { preRotation: z(10) }
      const { play, blend, stop, step, arm, PostRotationEulerXYZ } = fbxRig({ ...node, rotation: z(400) })
      play(await takeOf(node, 0, 1440))
      if (isBeside) blend(slide({ arm: 1 }))
      step(1.5)
      expect(PostRotationEulerXYZ.z[arm]).toBeCloseTo(radians(1080), 5)
      stop()
      expect(PostRotationEulerXYZ.z[arm]).toBe(Math.fround(radians(400)))
    },
  )

  test('clips on single axes of the same angles combine, and leave the third axis to the user', () => {
    const { blend, step, write, arm, RotationEulerXYZ: angles } = createBody(options, {}, { RotationEulerXYZ: true })
    blend(hold('RotationEulerXYZ', [0.5], { field: 0 }))
    blend(hold('RotationEulerXYZ', [7], { field: 1 }))
    write(angles.z, arm, 0.25)
    step(0.1)
    expect([angles.x[arm], angles.y[arm], angles.z[arm]]).toEqual([0.5, 7, 0.25])
  })

  test('clips on one axis fade the short way, and into a quaternion clip', () => {
    const { play, stop, step, angle, arm } = createBody(options, { rotation: aboutZ(20) })
    play(hold('RotationEulerXYZ', [radians(160)], { field: 2 }))
    play(hold('RotationEulerXYZ', [radians(-150)], { field: 2 }), { fade: 1 })
    const angles = [0.5, 0.5].map((seconds) => (step(seconds), angle(arm)))
    play(hold('Rotation', aboutZ(-90)), { fade: 1 })
    angles.push((step(0.5), angle(arm)), (stop(), step(0), angle(arm)))
    expectClose(angles, [-175, -150, -120, 20], 1e-4)
  })

  test.each([Math.PI, 2, 4])(
    'a three.js track on one axis starts from the angles of an object with a yaw of %d',
    (yaw) => {
      const root = Object.assign(new Group(), { name: 'arm' })
      root.rotation.y = yaw
      const clip = new AnimationClip('', 1, [new NumberKeyframeTrack('arm.rotation[y]', [0, 1], [Math.PI, 4])])
      const { play, step, matrix, arm } = animate((world) => convertThree(world, root))
      play(readThreeClips([clip])[0])
      step(0.5)
      const mixer = new AnimationMixer(root)
      mixer.clipAction(clip).play()
      mixer.update(0.5)
      root.updateMatrixWorld()
      expectClose(matrix(arm), root.matrixWorld.elements)
    },
  )

  test('a clip on PostRotation leaves Rotation to the user', () => {
    const { play, step, write, angle, arm, Rotation } = createBody(options)
    play(hold('PostRotation', aboutZ(30)), { fade: 1 })
    aboutZ(50).forEach((value, field) => write(Rotation['xyzw'[field]], arm, value))
    step(0.5)
    expect(angle(arm)).toBeCloseTo(65, 3)
  })

  test('a rotation track leaves a static node where it is, and the user is told', () => {
    const { play, stop, step, position, angle, arm, warnings } = gltfRig(
      { translation: [5, 6, 7] },
      { isStatic: () => true },
    )
    play(hold('Rotation', aboutZ(30)))
    step(0.1)
    expectClose([...position(arm), angle(arm)], [5, 6, 7, 30])
    stop()
    step(0.1)
    expectClose([...position(arm), angle(arm)], [5, 6, 7, 0])
    expect(warnings.map(({ code }) => code)).toEqual(['static-target'])
  })

  const SHEARED = [2, 0, 0, 0, 1, 3, 0, 0, 0, 0, 4, 0, 0, 0, 0, 1]
  const RIGS = [
    ['an uneven scale', { scale: [1, 2, 3] }, {}],
    ['an even scale', { scale: 2 }, {}],
    ["the user's CompositeScale", {}, { CompositeScale: SHEARED }],
    ["the user's CompositeRotation", {}, { CompositeRotation: SHEARED }],
    ["the user's LocalToParent", undefined, { LocalToParent: SHEARED }],
  ]
  const CLIPS = [
    hold('Scale', [5]),
    hold('NonUniformScale', [5], { field: 1 }),
    hold('ScalePivot', [1, 2, 3]),
    hold('Rotation', aboutZ(30)),
    hold('PostRotationEulerZXY', [1, 2, 3]),
    hold('RotationEulerYZX', [1], { field: 0 }),
    hold('RotationPivot', [1, 2, 3]),
    hold('Translation', [1, 2, 3]),
  ]
  test.each(RIGS)('a joint with %s gets its rest pose back after any two clips', (_, values, extras) => {
    const scene = setUp(options)
    const parent = scene.spawn()
    for (const [first, second] of CLIPS.flatMap((first) => CLIPS.map((second) => [first, second]))) {
      const arm = addEntity(scene.world, scene.LocalToWorld, scene.LocalToParent, set(scene.Parent, { value: parent }))
      if (values?.scale)
        addComponent(
          scene.world,
          arm,
          values.scale.length ? set(scene.NonUniformScale, { x: 1, y: 2, z: 3 }) : set(scene.Scale, { value: 2 }),
        )
      for (const [name, elements] of Object.entries(extras))
        addComponent(scene.world, arm, set(scene[name], { elements }))
      addAnimator(scene.world, arm, new Map([['arm', arm]]))
      const { play, stop, step, matrix } = controls(scene, arm)
      step(0)
      const rest = matrix(arm)
      play(first)
      step(0.1)
      play(second, { fade: 1 })
      step(0.5)
      stop(undefined, { fade: 0.25 })
      step(0.5)
      expectClose(matrix(arm), rest)
    }
  })

  test('an even scale fades into an uneven one', () => {
    const { play, step, matrix, arm } = createBody(options)
    play(hold('Scale', [3]))
    step(0.1)
    play(hold('NonUniformScale', [1, 5, 7]), { fade: 1 })
    step(0.5)
    expectClose(
      [0, 5, 10].map((at) => matrix(arm)[at]),
      [2, 4, 5],
    )
  })
})
