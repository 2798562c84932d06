// Random calls on several animators, whose joints hold their rotations in every way, against a slow reference.
import { cloneHierarchy, removeHierarchy, transformSystem } from 'bitecs-transforms'
import {
  addAnimator,
  animationSystem,
  blendClip,
  createClip,
  getClipEvents,
  getClipTime,
  getClipWeight,
  getEndedClips,
  getMorphWeights,
  playClip,
  setAnimatorSpeed,
  setClipTime,
  setRootMotion,
  stopClip,
} from 'bitecs-transforms/animation'
import { Matrix4, Quaternion, Vector3 } from 'three'
import { AnimatorModel, fromAngles, lerp, slerp, times } from '../../support/animator-model.js'
import { expectEqual } from '../../support/equal.js'
import { forSeeds } from '../../support/seeds.js'
import { expectClose, MODES, RY90, setUp } from '../../support/world.js'

const FRAME = 1 / 64
/** A root with two arms of two nodes. */
const PARENTS = [-1, 0, 1, 0, 3]
const MASKS = { 1: [1, 2], 3: [3, 4], 4: [4] }
const ORDERS = ['XYZ', 'XZY', 'YXZ', 'YZX', 'ZXY', 'ZYX']

/** Small, so that no blend meets rotations half a turn apart, where float32 might go the other way round. */
const anglesOf = (random) => random.vector(-0.25, 0.25)
const turnOf = (random) => fromAngles(anglesOf(random), 'XYZ')

function createRest(random) {
  const [order, angles, fixed] = [random.pick(ORDERS), anglesOf(random), turnOf(random)]
  const turn = fromAngles(angles, order)
  const [first, second, extras] = random.pick([
    [turn, [0, 0, 0, 1], {}],
    [turn, [0, 0, 0, 1], { [`RotationEuler${order}`]: angles }],
    [turn, fixed, { [`RotationEuler${order}`]: angles, PostRotation: fixed, CompositeRotation: true }],
    [fixed, turn, { [`PostRotationEuler${order}`]: angles, PostRotation: true, CompositeRotation: true }],
    [turn, fixed, { PostRotation: fixed, CompositeRotation: true }],
  ])
  const scale = random.chance(0.5) ? random.vector(0.5, 2) : Array(3).fill(random.between(0.5, 2))
  return {
    position: random.vector(),
    rotation: times(first, second),
    scale,
    morph: [random.between(0, 1)],
    first,
    second,
    extras,
  }
}

/** Returns the tracks, and the whole rotation that they give a joint with some rest pose. */
function createRotation(random, share) {
  const [order, fixed] = [random.pick(ORDERS), turnOf(random)]
  const whole = 2 * Math.PI * random.pick([0, 1, -2])
  const ends = [anglesOf(random), anglesOf(random)].map(([x, y, z]) => [x + whole, y, z])
  const turns = [turnOf(random), turnOf(random).map((value) => -value)]
  const ofAngles = (time) => fromAngles(lerp(...ends, share(time)), order)
  const ofTurns = (time) => slerp(...turns, share(time))
  const [angles, postAngles] = ['', 'Post'].map((kind) => ({
    component: `${kind}RotationEuler${order}`,
    values: ends.flat(),
  }))
  const [turn, postTurn] = ['Rotation', 'PostRotation'].map((component) => ({ component, values: turns.flat() }))
  return random.pick([
    [[turn], ofTurns],
    [[turn], ofTurns],
    [[angles], (time, rest) => times(ofAngles(time), rest.second)],
    [[postAngles], (time, rest) => times(rest.first, ofAngles(time))],
    [[postTurn], (time, rest) => times(rest.first, ofTurns(time))],
    [[angles, postTurn], (time) => times(ofAngles(time), ofTurns(time))],
    [[turn, postAngles], (time) => times(ofTurns(time), ofAngles(time))],
    [[{ ...angles, fixedRotation: fixed }], (time) => times(ofAngles(time), fixed)],
    [[{ ...postAngles, fixedRotation: fixed }], (time) => times(fixed, ofAngles(time))],
    [[{ ...turn, fixedRotation: fixed }], (time) => times(ofTurns(time), fixed)],
  ])
}

function createSource(random, index) {
  const duration = random.pick([0.5, 1, 2])
  const share = (time) => time / duration
  const tracks = []
  const values = PARENTS.map((_, node) => {
    const own = {}
    const add = (track) => tracks.push({ target: `node ${node}`, times: [0, duration], ...track })
    function addLine(kind, component, ends, copies = 1) {
      if (index > 1 && random.chance(0.5)) return
      add({ component, values: ends.flat() })
      own[kind] = (time) =>
        Array(copies)
          .fill(lerp(...ends, share(time)))
          .flat()
    }
    addLine('position', 'Translation', [random.vector(), random.vector()])
    addLine('morph', 'MorphWeights', [[random.between(0, 1)], [random.between(0, 1)]])
    if (index > 1 && random.chance(0.5)) addLine('scale', 'Scale', [[random.between(1, 2)], [random.between(1, 2)]], 3)
    else addLine('scale', 'NonUniformScale', [random.vector(1, 2), random.vector(1, 2)])
    if (index > 1 && random.chance(0.3)) return own
    const [parts, rotation] = createRotation(random, share)
    parts.forEach(add)
    return { ...own, rotation }
  })
  const events = [random.between(0, 0.4), random.between(0.4, 1)].map((at) => ({
    time: at * duration,
    name: `${index} ${at}`,
  }))
  return { duration, values, events, clip: createClip({ tracks, duration, events }) }
}

function playRandomCalls(options, random) {
  const { world, spawn, matrix, position, LocalToParent } = setUp({
    ...options,
    featureMemory: 131_072,
    jointCapacity: 0,
  })
  const sources = Array.from({ length: 5 }, (_, index) => createSource(random, index))
  // Sums of these are exact, so that both sides agree on the frame in which something ends.
  const seconds = () => random.pick([0, 0.125, 0.25, 0.5])
  const maybe = (value, chance = 0.3) => (random.chance(chance) ? value : undefined)
  function settings() {
    const loop = random.chance(0.6)
    const fadeOut = loop ? undefined : maybe(0.25, 0.6)
    const [layer, mask] = [maybe(random.pick([0, 1, 5]), 0.5), maybe(random.pick([1, 3, 4]))]
    const sync = loop && random.chance(0.4)
    return {
      time: maybe(seconds()),
      speed: maybe(random.pick([1, 2, -1, 0])),
      fade: seconds(),
      loop,
      fadeOut,
      layer,
      mask,
      sync,
    }
  }

  /** The root's node hangs from an entity that turns its X into the owner's −Z, and doubles it. */
  function create() {
    const rest = PARENTS.map(() => createRest(random))
    const owner = spawn()
    const eids = []
    const armature = spawn({ parent: owner, rotation: RY90, scale: 2 })
    for (const [node, { position, first, scale, extras }] of rest.entries()) {
      const parent = eids[PARENTS[node]] ?? armature
      eids.push(spawn({ position, rotation: first, scale: scale[0] === scale[1] ? scale[0] : scale, parent }, extras))
    }
    addAnimator(
      world,
      owner,
      new Map(eids.map((eid, node) => [{ name: `node ${node}`, weights: rest[node].morph }, eid])),
    )
    const travels = random.chance(0.5)
    if (travels) setRootMotion(world, owner, eids[0])
    return { owner, eids, travels, place: [0, 0, 0], model: new AnimatorModel(rest, MASKS) }
  }

  const characters = [create()]
  const start = (call, method, more) => (character, source) => {
    const given = { ...settings(), ...more() }
    call(world, character.owner, source.clip, { ...given, mask: character.eids[given.mask] })
    character.model[method](source, given)
  }
  const calls = [
    ...Array(2).fill(start(playClip, 'play', () => ({ restart: random.chance(0.5) }))),
    ...Array(3).fill(
      start(blendClip, 'blend', () => ({
        weight: random.pick([0, 0.25, 0.5, 1, 1.5]),
        additive: maybe(random.chance(0.6)),
      })),
    ),
    ({ owner, model }, source) => {
      const [chosen, given] = [maybe(source, 0.5), { fade: seconds(), layer: maybe(1) }]
      stopClip(world, owner, chosen?.clip, given)
      model.stop(chosen, given)
    },
    ({ owner, model }, source) => {
      const time = 4 * seconds()
      if (!model.find(source)) return
      setClipTime(world, owner, source.clip, time)
      model.seek(model.find(source), time)
    },
    ({ owner, model }) => setAnimatorSpeed(world, owner, (model.speed = random.pick([0, 1, 1, 1, -1]))),
    (character) => {
      const clones = cloneHierarchy(world, character.owner)
      const [owner, ...eids] = [character.owner, ...character.eids].map((eid) => clones.get(eid))
      characters.push({ ...character, owner, eids, model: character.model.clone() }, create())
      while (characters.length > 3) removeHierarchy(world, characters.shift().owner)
    },
  ]

  function check(character) {
    const { owner, eids, model, travels } = character
    const { events, ended, travel } = model.advance(FRAME, 0)
    const ofOwner = (list) => list.filter(({ entity }) => entity === owner)
    expectEqual(
      ofOwner(getClipEvents(world))
        .map(({ name }) => name)
        .sort(),
      events.sort(),
    )
    expectEqual(ofOwner(getEndedClips(world)).length, ended.length)
    for (const source of sources) {
      expectClose([getClipTime(world, owner, source.clip) ?? -1], [model.find(source)?.time ?? -1])
      expectClose([getClipWeight(world, owner, source.clip)], [model.weightOf(source)])
    }
    if (travels) character.place = [character.place[0] + 2 * travel[2], 0, character.place[2] - 2 * travel[0]]
    expectClose(position(owner), character.place, 1e-4)
    for (const [node, eid] of eids.entries()) {
      const place = new Vector3(...model.valueOf(node, 'position'))
      if (travels && node === 0) place.sub(new Vector3(...model.offsetOf(node)).setY(0))
      const [rotation, scale] = [
        new Quaternion(...model.valueOf(node, 'rotation')),
        new Vector3(...model.valueOf(node, 'scale')),
      ]
      expectClose(matrix(eid, LocalToParent), new Matrix4().compose(place, rotation, scale).elements, 3e-4)
      expectClose(getMorphWeights(world, eid), model.valueOf(node, 'morph'))
    }
  }

  for (let frame = 0; frame < 700; frame++) {
    for (let count = random.pick([0, 0, 0, 1, 2]); count > 0; count--)
      random.pick(calls)(random.pick(characters), random.pick(sources))
    transformSystem(animationSystem(world, FRAME))
    characters.forEach(check)
  }
}

test.each(MODES)('%o: any calls give the documented pose, events and travel, in bounded memory', (options) => {
  forSeeds(3, (random) => playRandomCalls(options, random))
})
