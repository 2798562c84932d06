// Every expected pose here comes from three.js's AnimationMixer.

import { transformSystem } from 'bitecs-transforms'
import {
  addAnimator,
  animationSystem,
  blendClip,
  getClipTime,
  getEndedClips,
  playClip,
  readThreeClips,
  setClipTime,
  stopClip,
} from 'bitecs-transforms/animation'
import { convertThree } from 'bitecs-transforms/three'
import {
  AnimationClip,
  AnimationMixer,
  AnimationUtils,
  Group,
  InterpolateDiscrete,
  InterpolateSmooth,
  LoopOnce,
  NumberKeyframeTrack,
  QuaternionKeyframeTrack,
  VectorKeyframeTrack,
} from 'three'
import { seededRandom } from '../../support/seeds.js'
import { expectClose, MODES, setUp } from '../../support/world.js'

const NAMES = ['a', 'b', 'c', 'd', 'e', 'f']

/** Six nodes in a chain, which crosses a four-lane boundary, and clips that each drive some of them. */
function createScene(options, seed = 1) {
  const random = seededRandom(seed)
  const root = new Group()
  const nodes = NAMES.map((name) => Object.assign(new Group(), { name }))
  nodes.forEach((node, index) => {
    ;(nodes[index - 1] ?? root).add(node)
    node.position.fromArray(random.vector())
    node.quaternion.fromArray(random.quaternion())
  })
  const keys = (value) => {
    const times = [random.between(0, 0.3), random.between(0.4, 1), 2]
    return [times, times.flatMap(value)]
  }
  const sources = [NAMES, NAMES.slice(1), NAMES.slice(3)].map(
    (names, index) =>
      new AnimationClip(
        `clip ${index}`,
        2,
        names.flatMap((name) => [
          new QuaternionKeyframeTrack(`${name}.quaternion`, ...keys(random.quaternion)),
          new VectorKeyframeTrack(`${name}.position`, ...keys(() => random.vector())),
          new VectorKeyframeTrack(`${name}.scale`, ...keys(() => random.vector(0.7, 1.3)), InterpolateDiscrete),
        ]),
      ),
  )
  const scene = setUp(options)
  const entities = convertThree(scene.world, root)
  const eid = entities.get(root)
  addAnimator(scene.world, eid, entities)
  const mixer = new AnimationMixer(root)
  function step(seconds, frames = 1, tolerance = 1e-3) {
    for (let frame = 0; frame < frames; frame++) {
      mixer.update(seconds)
      root.updateMatrixWorld()
      transformSystem(animationSystem(scene.world, seconds))
      for (const node of nodes) expectClose(scene.matrix(entities.get(node)), node.matrixWorld.elements, tolerance)
    }
  }
  const actions = sources.map((clip) => mixer.clipAction(clip))
  return { ...scene, eid, entities, nodes, mixer, step, sources, actions, clips: readThreeClips(sources) }
}

describe.each(MODES)('%o', (options) => {
  test.each([1, 2.5, -0.75])('a clip loops at speed %d', (speed) => {
    const { world, eid, clips, actions, step } = createScene(options)
    actions[0].play().timeScale = speed
    playClip(world, eid, clips[0], { speed })
    step(0.173, 30, 2e-4)
    expect(getClipTime(world, eid, clips[0])).toBeCloseTo(actions[0].time)
  })

  test('a clip that does not loop holds its last pose, and is reported once', () => {
    const { world, eid, clips, actions, step } = createScene(options)
    actions[0].setLoop(LoopOnce).play().clampWhenFinished = true
    playClip(world, eid, clips[0], { loop: false })
    const ended = [0.9, 0.9, 0.9, 0.9].map((seconds) => (step(seconds), [...getEndedClips(world)]))
    expect(ended).toEqual([[], [], [{ entity: eid, clip: clips[0] }], []])
  })

  test.each([[[0.3, 0, 0]], [[0.5, 0.5, 0]], [[0.2, 0.3, 0.1]], [[1, 2, 0.5]], [[0, 0, 1]]])(
    'weights %j blend, and what is short of 1 is the rest pose',
    (weights) => {
      const { world, eid, clips, actions, step } = createScene(options, 2)
      weights.forEach((weight, index) => {
        actions[index].setEffectiveWeight(weight).play()
        blendClip(world, eid, clips[index], { weight })
      })
      step(0.21, 12)
    },
  )

  test('a fade crosses linearly, and what the new clip does not drive ends at rest', () => {
    const { world, eid, clips, actions, step } = createScene(options, 3)
    actions[0].play()
    playClip(world, eid, clips[0])
    step(0.3)
    actions[2].play().crossFadeFrom(actions[0], 1)
    playClip(world, eid, clips[2], { fade: 1 })
    step(0.13, 12)
    expect(getClipTime(world, eid, clips[0])).toBeNull()
  })

  test('a masked clip replaces the others in its subtree alone', () => {
    const { world, eid, clips, sources, mixer, entities, nodes, step } = createScene(options, 4)
    const part = (clip, names) =>
      new AnimationClip(
        '',
        2,
        clip.tracks.filter(({ name }) => names.includes(name[0])),
      )
    mixer.clipAction(part(sources[0], 'abc')).play()
    mixer.clipAction(part(sources[1], 'def')).play()
    playClip(world, eid, clips[0])
    blendClip(world, eid, clips[1], { mask: entities.get(nodes[3]) })
    step(0.31, 8)
  })

  test.each(['our option', "three.js's own clip"])('additive clips act as in the mixer, by %s', (how) => {
    const { world, eid, clips, sources, mixer, actions, step } = createScene(options, 5)
    actions[1].setEffectiveWeight(0.8).play()
    blendClip(world, eid, clips[1], { weight: 0.8 })
    for (const [index, weight] of [
      [0, 0.4],
      [2, 1],
    ]) {
      const additive = AnimationUtils.makeClipAdditive(sources[index].clone())
      mixer.clipAction(additive).setEffectiveWeight(weight).play()
      if (how === 'our option') blendClip(world, eid, clips[index], { weight, additive: true })
      else blendClip(world, eid, readThreeClips([additive])[0], { weight })
    }
    step(0.21, 12)
  })

  test('setting the time and stopping act as on an action', () => {
    const { world, eid, clips, actions, step } = createScene(options)
    actions[1].play().time = 1.4
    playClip(world, eid, clips[1])
    setClipTime(world, eid, clips[1], 1.4)
    step(0.1)
    actions[1].stop()
    stopClip(world, eid)
    step(0.1)
  })

  test('Euler tracks, single axes and smooth curves play', () => {
    const { world, eid, mixer, nodes, step } = createScene(options)
    nodes[1].rotation.reorder('YZX')
    const clip = new AnimationClip('', 2, [
      new NumberKeyframeTrack('b.rotation[y]', [0, 2], [0, 7]),
      new NumberKeyframeTrack('c.position[x]', [0, 2], [1, 3]),
      new VectorKeyframeTrack('d.position', [0, 1, 2], [0, 0, 0, 1, 2, 0, 0, 0, 1], InterpolateSmooth),
    ])
    mixer.clipAction(clip).setLoop(LoopOnce).play()
    playClip(world, eid, readThreeClips([clip])[0])
    step(0.19, 10, 3e-3)
  })
})
